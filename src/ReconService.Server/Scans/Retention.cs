using Microsoft.Extensions.Hosting;
using ReconService.Core;

namespace ReconService.Server;

/// <summary>Deletes the oldest scans when the settings ask for it. A running scan is never deleted, nor the newest for its size.</summary>
internal sealed class Retention(ScanServices server, ScanSlots slots) : BackgroundService
{
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(1);

    public void Sweep(DateTimeOffset now)
    {
        var (days, gibibytes) = (server.Options.Retention.Days, server.Options.Retention.GiB);
        var scans = server.Registry.Scans;
        var inUse = scans.Where(scan => scan.State == ScanState.Running).SelectMany(scan => new[] { scan.Id, scan.ReplayOf }).ToHashSet();
        var keptBytes = 0.0;
        foreach (var (index, scan) in scans.Index())
        {
            try
            {
                keptBytes += gibibytes is null ? 0 : BytesOf(scan);
                if (((now - scan.StartedAt).TotalDays > days || (index > 0 && keptBytes > gibibytes * (1 << 30))) && !inUse.Contains(scan.Id))
                {
                    Delete(scan);
                }
            }
            catch (Exception problem) when (PrivateFile.IsDiskFault(problem))
            {
                server.Metrics.CountDiskFault();
                server.Log.DiskFailed(problem, scan.Id, "retention will try this scan again");
            }
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (server.Options.Retention != new RetentionOptions())
        {
            Sweep(DateTimeOffset.UtcNow);
            await Task.Delay(Interval, stoppingToken);
        }
    }

    // A running scan's result files come and go, so only its recording is counted.
    private long BytesOf(ScanInfo scan) => new DirectoryInfo(server.Data.FolderOf(scan.Id)) is { Exists: true } folder
        ? (scan.State == ScanState.Running ? folder.EnumerateFiles("*.mrd") : folder.EnumerateFiles("*", SearchOption.AllDirectories))
            .Sum(file => file.Length)
        : 0;

    private void Delete(ScanInfo scan)
    {
        using var slot = slots.TryClaim(scan);
        if (slot is not null)
        {
            server.Registry.Delete(scan.Id);
            server.Log.ScanDeleted(scan.Id);
        }
    }
}
