using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;

namespace ReconService.Testing;

/// <summary>A real 'recon serve' or 'recon bridge' on loopback. The project must reference ReconService.Cli.</summary>
public sealed class ServerProcess : IDisposable
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    private readonly Process process;
    private readonly ConcurrentQueue<string> log = [];
    private readonly Dictionary<string, string> printed = [];

    private ServerProcess(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        process = Process.Start(start)!;
        process.ErrorDataReceived += (_, line) => log.Enqueue(line.Data ?? "");
        process.BeginErrorReadLine();
    }

    public Uri Grpc => new(printed["gRPC"]);

    public IPEndPoint Mrd => IPEndPoint.Parse(printed["MRD"]);

    public Uri Console => new(printed["console"]);

    public string Data => printed["data"];

    /// <summary>Standard error so far.</summary>
    public string Log => string.Join('\n', log);

    /// <summary>Scans whose results are stored, by the log.</summary>
    public int EndedScans => log.Count(line => line.Contains(" ended as ", StringComparison.Ordinal));

    public int Id => process.Id;

    /// <summary>
    /// The arguments for a server on free ports, without warm-up. Later --set arguments override these, as in "--set", "GrpcPort=5001".
    /// </summary>
    public static string[] ServeArguments(string data, params string[] more) =>
        ["serve", "--data", data, "--grpc-port", "0", "--mrd-port", "0", "--http-port", "0", "--set", "WarmUp=false", .. more];

    public static Task<ServerProcess> ServeAsync(string data, params string[] more) => StartAsync(new(Programs.Recon, ServeArguments(data, more)));

    /// <summary>Returns once the process listens.</summary>
    public static async Task<ServerProcess> StartAsync(ProcessStartInfo start)
    {
        ServerProcess server = new(start);
        try
        {
            while (!server.printed.ContainsKey("data"))
            {
                var words = (await server.process.StandardOutput.ReadLineAsync().Patiently())?.Split(' ', 2, StringSplitOptions.TrimEntries);
                await (words is null ? server.ExitAsync() : Task.CompletedTask);
                server.printed[words?[0] ?? throw new InvalidOperationException($"The server did not start:\n{server.Log}")] = words[1];
            }

            return server;
        }
        catch
        {
            server.Dispose();
            throw;
        }
    }

    public async Task<HttpStatusCode> StatusOfAsync(string path)
    {
        using var response = await Http.GetAsync(new Uri(Console, path));
        return response.StatusCode;
    }

    public Task WaitUntilReadyAsync() =>
        Wait.UntilAsync(async () => await StatusOfAsync("/health/ready") == HttpStatusCode.OK, "the server is ready");

    /// <summary>Waits for one more scan to end than had, and deletes the recordings, which a long run would fill the disk with.</summary>
    public async Task ForgetRecordingAsync(int endedBefore)
    {
        await Wait.UntilAsync(() => EndedScans > endedBefore, "the scan has ended");
        Array.ForEach(Directory.GetFiles(Data, "*.mrd", SearchOption.AllDirectories), File.Delete);
    }

    public Task<string> MetricsAsync() => Http.GetStringAsync(new Uri(Console, "/metrics"));

    /// <summary>The sum of the samples in /metrics that have this name and, if given, this text in their labels.</summary>
    public async Task<double> MetricAsync(string name, string label = "") => (
        from line in (await MetricsAsync()).Split('\n')
        where line.Split('{', ' ')[0] == name && line.Contains(label, StringComparison.Ordinal)
        select double.Parse(line[Math.Max(line.LastIndexOf('}'), name.Length - 1)..].Split(' ')[1])).Sum();

    /// <summary>Like kill -9.</summary>
    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
    }

    public Task TerminateAsync() => Programs.RunAsync("/bin/sh", "-c", $"kill -TERM {process.Id}");

    public async Task<int> ExitAsync()
    {
        await process.WaitForExitAsync().Patiently();
        return process.ExitCode;
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }
}
