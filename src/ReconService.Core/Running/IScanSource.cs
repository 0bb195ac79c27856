namespace ReconService.Core;

/// <summary>A scan that can be read from start to end, once: a file or the simulator.</summary>
internal interface IScanSource : IDisposable
{
    ScanHeader Header { get; }

    /// <summary>True if the messages are <see cref="Spectra"/>, one for each frame, and not raw readouts.</summary>
    bool HoldsSpectra { get; }

    /// <summary>
    /// After reading: why the scan ended early, as a sentence for the user, or null if it is whole. It is stored, so it names no file.
    /// </summary>
    string? Interruption { get; }

    /// <summary>
    /// <see cref="ReadoutBatch"/>es, each of which becomes the reader's to release, or <see cref="Spectra"/>;
    /// and a <see cref="Map"/> for each anatomical image.
    /// </summary>
    IEnumerable<object> Read();
}
