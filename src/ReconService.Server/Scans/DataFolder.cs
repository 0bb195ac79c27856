using System.Security.Cryptography;
using ReconService.Core;

namespace ReconService.Server;

/// <summary>The server's folder: scans/ID holds ID.mrd, scan.json and results. One server owns it at a time.</summary>
internal sealed class DataFolder : IDisposable
{
    private readonly FileStream ownership;

    public DataFolder(string path)
    {
        Root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        try
        {
            CreatePrivateFolder(Root);
            CreatePrivateFolder(Scans);
            ownership = PrivateFile.Open(Path.Combine(Root, "server.lock"), FileMode.OpenOrCreate, FileShare.None);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException)
        {
            throw new ReconException(
                $"The data folder '{Root}' cannot be used: {problem.Message} Give --data a folder that this user may write and no other server uses.",
                problem);
        }
    }

    public string Root { get; }

    public string Scans => Path.Combine(Root, "scans");

    public static string NewScanId() => $"{DateTime.UtcNow:yyyyMMdd-HHmmss}-{RandomNumberGenerator.GetHexString(6, lowercase: true)}";

    public static void CreatePrivateFolder(string path) =>
        _ = OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(path)
            : Directory.CreateDirectory(path, PrivateFile.OwnerReadWrite | UnixFileMode.UserExecute);

    public string FolderOf(string scanId) => Path.Combine(Scans, scanId);

    public string RecordingOf(string scanId) => Path.Combine(Scans, scanId, scanId + ".mrd");

    public string ResultsOf(string scanId) => Path.Combine(Scans, scanId, "results");

    /// <summary>The file that a client's setting names, relative to this folder. Refuses any that lies outside, through a link too.</summary>
    public string Confine(string path)
    {
        var full = Path.GetFullPath(path, Root);
        var inside = full.StartsWith(Root + Path.DirectorySeparatorChar, StringComparison.Ordinal);
        for (var part = full; inside && part != Root; part = Path.GetDirectoryName(part)!)
        {
            inside = new FileInfo(part).LinkTarget is null;
        }

        return inside ? full : throw new UsageException(
            $"The file '{path}' is outside the server's data folder, or behind a link. Copy it into that folder, and name it relative to it.");
    }

    public void Dispose() => ownership.Dispose();
}
