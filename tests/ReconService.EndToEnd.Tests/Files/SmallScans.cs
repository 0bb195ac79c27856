using ReconService.Core;
using ReconService.Formats;
using ReconService.Server;
using ReconService.Simulation;

namespace ReconService.EndToEnd.Tests;

/// <summary>Simulated files that take no time to reconstruct.</summary>
internal static class SmallScans
{
    public static Scenario Epsi { get; } = new()
    {
        Protocol = new() { Matrix = [4, 4], Shifts = 4, BandwidthHz = 4762, Points = 128 },
        Receiver = new() { Noise = 0.01 },
        Compartments = [new() { Tissue = "muscle", Shape = BodyShape.Cylinder, RadiiMm = [80, 80, 100] }],
    };

    public static string Write(string path, Scenario? scenario = null, Func<ScanHeader, ScanHeader>? change = null)
    {
        using var scan = new SimulatedScan(scenario ?? Epsi);
        AtomicFile.Write(path, file => MrdWriter.WriteFile(file, scan, change?.Invoke(scan.Header) ?? scan.Header, withIdentifiers: true));
        return path;
    }

    /// <summary>A scan as a server records it, behind its chain and settings.</summary>
    public static string Record(string path, ChainRequest request, Scenario? scenario = null, Func<ScanHeader, ScanHeader>? change = null)
    {
        using var scan = new SimulatedScan(scenario ?? Epsi);
        using var file = File.Create(path);
        var preamble = MrdRequest.Preamble(request, MrdHeaderXml.Write(change?.Invoke(scan.Header) ?? scan.Header, withIdentifiers: false));
        Array.ForEach([.. preamble, .. scan.Read(), new MrdClose()], new MrdWriter(file).Write);
        return path;
    }

    public static Spectra SpectraIn(string folder) => ResultFolder.Open(folder).Read().OfType<Spectra>().First();

    public static ProgramResult Ends(this ProgramResult run, int exitCode)
    {
        Assert.True(run.ExitCode == exitCode, $"Exit code {run.ExitCode}.\n{run.Output}\n{run.Error}");
        return run;
    }
}
