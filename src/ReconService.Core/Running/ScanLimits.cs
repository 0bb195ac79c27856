namespace ReconService.Core;

/// <summary>Sizes that a scan may not exceed. The defaults lie well above what real scans need.</summary>
internal sealed record ScanLimits
{
    /// <summary>Encoding steps or voxels along any one axis.</summary>
    public int Matrix { get; init; } = 1024;

    public int Channels { get; init; } = 128;

    /// <summary>A header, a chain or any other text in a stream.</summary>
    public int TextBytes { get; init; } = 16 << 20;

    /// <summary>A readout, waveform or image in a stream, or a gRPC message.</summary>
    public int MessageBytes { get; init; } = 256 << 20;

    /// <summary>Working memory of one scan; by default three quarters of what the process may use.</summary>
    public long MemoryBytes { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;
}
