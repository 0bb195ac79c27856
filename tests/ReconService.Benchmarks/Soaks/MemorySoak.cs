using System.Diagnostics;
using ReconService.Formats;
using ReconService.Server;
using ReconService.Simulation;
using ReconService.Testing;
using Xunit;

namespace ReconService.Benchmarks;

/// <summary>Whether a server's memory grows with the number of scans, or with a scan's length. A heap of 0 MiB means no cap.</summary>
internal static class MemorySoak
{
    private const int Stages = 5;
    private const int Longer = 10;

    /// <summary>One scan again and again, on each transport in turn.</summary>
    public static async Task RowAsync(int scans, int heapMiB = 0, int averages = 1)
    {
        SoakScan scan = new(SoakScan.Small with { Protocol = SoakScan.Small.Protocol with { Averages = averages } });
        using ScratchFolder data = new();
        using var server = await SoakScan.ServeAsync(data.Path, heapMiB);
        using var client = SoakScan.Connect(server.Grpc);
        HashSet<string> digests = [];
        List<int> openFiles = [];
        for (var done = 1; done <= scans; done++)
        {
            digests.Add(await (done % 2 == 0 ? scan.OverGrpcAsync(client) : scan.OverMrdAsync(server.Mrd)));
            await Wait.UntilAsync(() => server.EndedScans == done, "the scan has ended");
            if (done % (scans / Stages) == 0)
            {
                using var process = Process.GetProcessById(server.Id);
                openFiles.Add(process.HandleCount);
                Console.WriteLine($"after {done} scans: {process.WorkingSet64 / 1e6:F0} MB resident, {process.HandleCount} open files");
            }
        }

        Assert.Equal((2, scans), (digests.Count, (int)await server.MetricAsync("recon_scans_total", "state=\"done\"")));
        Assert.InRange(openFiles[^1], 0, openFiles[0] + 10);
    }

    /// <summary>A series of the usual length until the code is warm, and then one ten times as long. Time is the server's CPU time.</summary>
    public static async Task SeriesAsync(int usualFrames, int warmUps = Longer, int heapMiB = 0)
    {
        using ScratchFolder data = new();
        using var server = await SoakScan.ServeAsync(data.Path, heapMiB);
        for (var i = 0; i < warmUps; i++)
        {
            await MeasureAsync(server, usualFrames);
        }

        var (usual, longer) = (await MeasureAsync(server, usualFrames), await MeasureAsync(server, Longer * usualFrames));
        Console.WriteLine(
            $"{usualFrames} frames: {usual.CpuSeconds:F2} s of CPU, peak {usual.PeakBytes / 1e6:F0} MB; "
            + $"{Longer * usualFrames} frames: {longer.CpuSeconds:F2} s, peak {longer.PeakBytes / 1e6:F0} MB; "
            + $"{longer.CpuSeconds / usual.CpuSeconds:F1} times the time, {(double)longer.PeakBytes / usual.PeakBytes:F2} times the memory");
    }

    private static async Task<(double CpuSeconds, long PeakBytes)> MeasureAsync(ServerProcess server, int frames)
    {
        using SimulatedScan scan = new(SoakScan.Small with { Protocol = SoakScan.Small.Protocol with { Frames = frames } });
        using var process = Process.GetProcessById(server.Id);
        var (start, ended) = (process.TotalProcessorTime, server.EndedScans);
        using MrdClient scanner = new(server.Mrd);
        var preamble = MrdRequest.Preamble(new(), MrdHeaderXml.Write(scan.Header, withIdentifiers: false));
        var replies = await scanner.ExchangeAsync(preamble.Concat(scan.Read()));
        await Wait.UntilAsync(() => server.EndedScans > ended, "the scan has ended");

        Assert.Equal(frames, replies.OfType<MrdImage>().Count(image => image.Header.DataType == MrdDataType.ComplexFloat));
        Assert.DoesNotContain(" ERR ", server.Log, StringComparison.Ordinal);
        process.Refresh();
        return ((process.TotalProcessorTime - start).TotalSeconds, process.PeakWorkingSet64);
    }
}
