using System.Security.Cryptography;

namespace ReconService.Formats;

/// <summary>The file that a scan was read from, or recorded to.</summary>
internal sealed record InputRecord(long Bytes, string Sha256)
{
    /// <summary>An identifier, since exports are often named after the patient.</summary>
    public string? Name { get; init; }

    public static InputRecord Of(string path)
    {
        // Hashing a stream would copy it again, 4 KiB at a time.
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        for (var chunk = new byte[1 << 18]; file.Read(chunk) is > 0 and var length;)
        {
            hash.AppendData(chunk, 0, length);
        }

        return new(file.Length, Convert.ToHexStringLower(hash.GetHashAndReset())) { Name = Path.GetFileName(path) };
    }
}
