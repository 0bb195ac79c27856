using System.Diagnostics.Metrics;
using ReconService.Core;

namespace ReconService.Server;

/// <summary>What /metrics shows.</summary>
internal sealed class ServerMetrics : IDisposable
{
    public const string MeterName = "ReconService";

    private readonly Meter meter;
    private readonly Counter<long> scans;
    private readonly Counter<double> gadgetTime;
    private long diskFaults;

    /// <summary>The meter's scope is the options, which tells it from that of another server in the same process.</summary>
    public ServerMetrics(ServerOptions options, ScanSlots slots, DataFolder data)
    {
        meter = new(new MeterOptions(MeterName) { Scope = options });
        scans = meter.CreateCounter<long>("recon.scans", description: "Scans that have ended, by origin and state.");
        gadgetTime = meter.CreateCounter<double>("recon.gadget", "s", "Time spent in each gadget.");
        Readouts = meter.CreateCounter<long>("recon.readouts", description: "Readouts taken in.");
        ResultDelay = meter.CreateHistogram<double>(
            "recon.result.delay", "s", "From a live scan's last data to its last result.",
            advice: new() { HistogramBucketBoundaries = [0.01, 0.02, 0.05, 0.1, 0.22, 0.5, 1, 10, 60] });
        meter.CreateObservableGauge("recon.scans.running", () => slots.Count, description: "Scans being received, reconstructed or stored.");
        meter.CreateObservableGauge("recon.disk.free", () => new DriveInfo(data.Root).AvailableFreeSpace, "By", "Free space in the data folder.");
        meter.CreateObservableGauge("recon.memory.resident", () => Environment.WorkingSet, "By", "The process's resident memory.");
        meter.CreateObservableCounter("recon.memory.allocated", () => GC.GetTotalAllocatedBytes(), "By", "Managed memory allocated since the start.");
        meter.CreateObservableCounter("recon.cpu", () => Environment.CpuUsage.TotalTime.TotalSeconds, "s", "The process's CPU time.");

        // An alert on a rise needs a value before the first, which only an observed counter has.
        meter.CreateObservableCounter(
            "recon.disk.faults", () => Volatile.Read(ref diskFaults), description: "Recordings and results that could not be written.");
    }

    public Counter<long> Readouts { get; }

    public Histogram<double> ResultDelay { get; }

    public void CountDiskFault() => Interlocked.Increment(ref diskFaults);

    public void CountScan(ScanInfo scan, ScanSummary? summary)
    {
        scans.Add(1, new("origin", Names.ToKebabCase($"{scan.Origin}")), new("state", Names.ToKebabCase($"{scan.State}")));
        foreach (var (gadget, time) in summary?.StepTimes ?? [])
        {
            gadgetTime.Add(time.TotalSeconds, new KeyValuePair<string, object?>("gadget", gadget));
        }
    }

    public void Dispose() => meter.Dispose();
}
