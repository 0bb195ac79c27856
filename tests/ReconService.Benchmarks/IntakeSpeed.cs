using ReconService.Client;
using ReconService.Server;
using ReconService.Simulation;
using ReconService.Testing;

namespace ReconService.Benchmarks;

/// <summary>
/// 16-sample readouts for each second of the server process's CPU time, user and system: taken in and recorded, and then also averaged by
/// the default chain and summed for the checksum. A scan's fixed cost is taken out by subtracting that of a scan with one average.
/// </summary>
internal static class IntakeSpeed
{
    private const int Averages = 32;
    private const int Repeats = 5;

    public static async Task RunAsync()
    {
        var calf = Scenario.Preset("calf").Ideal();
        PreparedScan Prepare(int averages) => new(new SimulatedScan(calf with { Protocol = new() { Averages = averages } }));
        var (brief, full) = (Prepare(1), Prepare(Averages));
        using ScratchFolder data = new();
        using var server = await ServerProcess.ServeAsync(data.Path, "--set", "WarmUp=true");
        await server.WaitUntilReadyAsync();
        using ReconClient client = new(server.Grpc);
        (string Name, Func<PreparedScan, Task> Send)[] ways =
        [
            ("gRPC, recorded", scan => scan.OverGrpcAsync(client, MrdRequest.Calibration)),
            ("MRD, recorded", scan => scan.OverMrdAsync(server.Mrd, MrdRequest.Calibration)),
            ("gRPC, recorded and reconstructed", scan => scan.OverGrpcAsync(client, "auto")),
            ("MRD, recorded and reconstructed", scan => scan.OverMrdAsync(server.Mrd, "auto")),
        ];
        foreach (var (name, send) in ways)
        {
            await CostAsync(server, () => send(full));
            var (fixedCost, cost) = (await CostAsync(server, () => send(brief)), await CostAsync(server, () => send(full)));
            var further = full.Readouts - brief.Readouts;
            Console.WriteLine(
                $"{name}: {further / (cost.Seconds - fixedCost.Seconds):N0} readouts a CPU second, "
                + $"{(cost.Bytes - fixedCost.Bytes) / further:F1} bytes allocated for each; "
                + $"with the fixed cost of {1000 * fixedCost.Seconds:F0} ms, {full.Readouts / cost.Seconds:N0} in a scan of {full.Readouts:N0}");
        }

        (string Name, Func<Task<ScanTimes>> Send)[] timed =
            [("gRPC", () => full.OverGrpcAsync(client, "auto")), ("MRD", () => full.OverMrdAsync(server.Mrd, "auto"))];
        foreach (var (name, send) in timed)
        {
            List<double> times = [];
            await CostAsync(server, async () => times.Add((await send()).FromFirstByteMs));
            Console.WriteLine($"{name}, first byte to last result by the clock: "
                + $"{1000 * full.Readouts / times.Order().ElementAt(Repeats / 2):N0} readouts a second");
        }
    }

    /// <summary>The medians of the CPU time and the allocation of one scan, up to its finished folder.</summary>
    private static async Task<(double Seconds, double Bytes)> CostAsync(ServerProcess server, Func<Task> send)
    {
        async Task<(double Seconds, double Bytes)> TotalsAsync() =>
            (await server.MetricAsync("recon_cpu_seconds_total"), await server.MetricAsync("recon_memory_allocated_bytes_total"));
        List<(double Seconds, double Bytes)> costs = [];
        while (costs.Count < Repeats)
        {
            var (before, ended) = (await TotalsAsync(), server.EndedScans);
            await send();
            await server.ForgetRecordingAsync(ended);
            var after = await TotalsAsync();
            costs.Add((after.Seconds - before.Seconds, after.Bytes - before.Bytes));
        }

        return (costs.Select(cost => cost.Seconds).Order().ElementAt(Repeats / 2), costs.Select(cost => cost.Bytes).Order().ElementAt(Repeats / 2));
    }
}
