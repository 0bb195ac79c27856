using ReconService.Client;
using ReconService.Core;
using ReconService.Formats;
using ReconService.Testing;
using Xunit;

namespace ReconService.Benchmarks;

/// <summary>Kills a server at a random moment of each scan, and starts it again on the same folder.</summary>
internal static class KillSoak
{
    private const int ShotMs = 10;

    public static async Task RunAsync(int kills)
    {
        SoakScan scan = new(SoakScan.Small with { Protocol = SoakScan.Small.Protocol with { Frames = 4 } });
        var (random, counts) = (new Random(1), new List<(long Acknowledged, long Recorded)>());
        using ScratchFolder data = new();
        var server = await ServerProcess.ServeAsync(data.Path);
        try
        {
            using Relay cable = new(server.Grpc);
            using var client = SoakScan.Connect(cable.Address);
            var unbroken = await scan.OverGrpcAsync(client);
            while (counts.Count < kills)
            {
                await using var call = client.StartScan(scan.Header);
                await Wait.UntilAsync(() => call.ScanId is not null, "the scan is accepted");
                var (id, digest, sending) = (call.ScanId!, SoakScan.DigestAsync(call), SendPacedAsync(scan, call));

                // Some kills come after the last shot, while the results are being stored.
                await Task.Delay(random.Next(scan.Shots.Length * ShotMs * 5 / 4));
                server.Kill();
                var recorded = CountRecorded(data.Path, id, scan);
                (var killed, server) = (server, await ServerProcess.ServeAsync(data.Path));
                killed.Dispose();

                // By now every acknowledgement that was on its way has arrived.
                counts.Add((call.AcknowledgedReadouts, recorded));
                Assert.InRange(call.AcknowledgedReadouts, 0, recorded);
                cable.Target = server.Grpc;
                await sending;
                Assert.Equal(unbroken, await digest);
                Assert.Equal((id, call.SentReadouts), (call.ScanId, CountRecorded(data.Path, id, scan)));
                await Wait.UntilAsync(async () => await server.MetricAsync("recon_scans_running") == 0, "the results are stored");
                Assert.True(ResultFolder.Open(Path.Combine(data.Path, "scans", id, "results")).Provenance.Complete);
            }
        }
        finally
        {
            server.Dispose();
        }

        Console.WriteLine(
            $"{kills} kills, "
            + $"after {counts.Min(count => count.Acknowledged):N0} to {counts.Max(count => count.Acknowledged):N0} acknowledged readouts "
            + $"of {scan.Shots.Sum(shot => shot.Count):N0}: {counts.Sum(count => count.Acknowledged):N0} acknowledged in all, "
            + $"{counts.Sum(count => count.Recorded):N0} recorded, and every resumed scan identical to the unbroken one");
    }

    private static async Task SendPacedAsync(SoakScan scan, ScanCall call)
    {
        foreach (var shot in scan.Shots)
        {
            call.Send(shot);
            await Task.Delay(ShotMs);
        }

        call.Complete();
    }

    /// <summary>Asserts that the recording is the scan's beginning, byte for byte.</summary>
    private static long CountRecorded(string data, string id, SoakScan scan)
    {
        using var recording = MrdStreamSource.Open(Path.Combine(data, "scans", id, id + ".mrd"));
        ReadoutBatch[] batches = [.. recording.Read().Cast<ReadoutBatch>()];
        Assert.True(BytesOf(scan.Shots).AsSpan().StartsWith(BytesOf(batches)), $"The recording of {id} differs from what was sent.");
        return batches.Sum(batch => batch.Count);
    }

    private static byte[] BytesOf(ReadoutBatch[] batches) => [.. batches.SelectMany(batch => batch.Bytes.ToArray())];
}
