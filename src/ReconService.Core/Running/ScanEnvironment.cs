namespace ReconService.Core;

/// <summary>What the host, a server or the command line, lends to a scan.</summary>
internal sealed record ScanEnvironment
{
    private const long MaximumFileBytes = 1 << 28;

    public ScanLimits Limits { get; init; } = new();

    /// <summary>Hears of the bytes that a step is about to take, and throws a <see cref="LimitException"/> if other scans leave no room.</summary>
    public Action<double> ClaimMemory { get; init; } = _ => { };

    /// <summary>Maps a path in a setting to the file to open, or throws a <see cref="ReconException"/> to refuse it.</summary>
    public Func<string, string> ResolvePath { get; init; } = Path.GetFullPath;

    /// <summary>Opens the earlier measurement with this id, or gives null.</summary>
    public Func<string, IScanSource?> OpenMeasurement { get; init; } = _ => null;

    /// <summary>Decodes the bytes of an image file with this name, such as a NIfTI mask. Gadgets know no file formats.</summary>
    public Func<byte[], string, Map> DecodeImage { get; init; } = (_, name) => throw new ReconException($"The image '{name}' cannot be read here.");

    /// <summary>Whether somebody is looking at this scan right now, so that previews are worth making.</summary>
    public Func<bool> IsWatched { get; init; } = () => false;

    public byte[] ReadFile(string path)
    {
        try
        {
            var file = new FileInfo(ResolvePath(path));
            return !file.Exists ? throw new ReconException($"The file '{path}' does not exist. Check the setting that names it.")
                : file.Length > MaximumFileBytes ? throw new LimitException(
                    $"The file '{path}' is over {MaximumFileBytes >> 20} MiB. Check the setting that names it.")
                : File.ReadAllBytes(file.FullName);
        }
        catch (Exception problem) when (problem is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ReconException($"The file '{path}' cannot be read. Check its name and permissions.", problem);
        }
    }
}
