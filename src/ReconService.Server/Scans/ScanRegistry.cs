using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Serialization;
using ReconService.Core;

namespace ReconService.Server;

/// <summary>The running and past scans. Each has a scan.json, so the list outlives the process.</summary>
internal sealed class ScanRegistry
{
    private const string FileName = "scan.json";

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    private readonly ConcurrentDictionary<string, ScanInfo> scans = new(StringComparer.Ordinal);
    private readonly DataFolder data;

    public ScanRegistry(DataFolder data)
    {
        this.data = data;
        foreach (var id in Directory.EnumerateDirectories(data.Scans).Select(Path.GetFileName))
        {
            if (Load(id!) is { } scan)
            {
                scans[scan.Id] = WithFiles(scan);
            }
        }
    }

    /// <summary>Newest first.</summary>
    public IReadOnlyList<ScanInfo> Scans => [.. scans.Values.OrderByDescending(scan => scan.StartedAt)];

    public ScanInfo? Find(string id) => scans.GetValueOrDefault(id);

    /// <summary>Makes a change visible, without touching the disk.</summary>
    public void Update(ScanInfo scan) => scans[scan.Id] = scan;

    /// <summary>Replaces the scan's scan.json in one step.</summary>
    public void Store(ScanInfo scan)
    {
        var path = Path.Combine(data.FolderOf(scan.Id), FileName);
        DataFolder.CreatePrivateFolder(data.FolderOf(scan.Id));
        using (var file = PrivateFile.Open(path + ".new", FileMode.Create))
        {
            JsonSerializer.Serialize(file, scan, Json);
        }

        File.Move(path + ".new", path, overwrite: true);
    }

    /// <summary>Deletes a scan with its recording and results.</summary>
    public void Delete(string id)
    {
        if (Directory.Exists(data.FolderOf(id)))
        {
            Directory.Delete(data.FolderOf(id), recursive: true);
        }

        scans.TryRemove(id, out _);
        foreach (var replay in scans.Values.Where(scan => scan.ReplayOf == id))
        {
            Update(replay with { RecordingPath = null });
        }
    }

    /// <summary>The scan with the paths of those of its files that exist.</summary>
    public ScanInfo WithFiles(ScanInfo scan)
    {
        var (recording, results) = (data.RecordingOf(scan.ReplayOf ?? scan.Id), data.ResultsOf(scan.Id));
        var finished = scan.State is not (ScanState.Running or ScanState.Failed);
        return scan with
        {
            RecordingPath = File.Exists(recording) ? recording : null,
            ResultFolder = finished && Directory.Exists(results) ? results : null,
        };
    }

    private ScanInfo? Load(string id)
    {
        var path = Path.Combine(data.FolderOf(id), FileName);
        try
        {
            using var document = JsonDocument.Parse(File.ReadAllBytes(path));
            var version = document.RootElement.GetProperty("version").GetInt32();
            return version <= ScanInfo.FormatVersion
                ? document.Deserialize<ScanInfo>(Json)! with { Id = id }
                : throw new ReconException(
                    $"'{path}' has format version {version}, and this program reads version {ScanInfo.FormatVersion}. Use a newer ReconService.");
        }
        catch (Exception problem) when (problem is FileNotFoundException or JsonException or KeyNotFoundException or InvalidOperationException)
        {
            // A power cut can leave a recording without its description. The recording says all that is needed to reconstruct it.
            return File.Exists(data.RecordingOf(id))
                ? new() { Id = id, Origin = ScanOrigin.Mrd, StartedAt = File.GetCreationTimeUtc(data.RecordingOf(id)), State = ScanState.Running }
                : null;
        }
    }
}
