using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Google.Protobuf;
using Grpc.Core;
using ReconService.Client;
using ReconService.Core;
using ReconService.Formats;
using ReconService.Server;
using ReconService.Testing;
using Xunit;
using Wire = ReconService.Client.V1;

namespace ReconService.Benchmarks;

/// <summary>Sends mutated scans to one server with capped memory. Each must end in results or in an error that was foreseen.</summary>
internal static partial class MutationSoak
{
    private const int HeapMiB = 512;
    private const int ScanMiB = 64;
    private const int AtOnce = 2;

    /// <summary><paramref name="seeds"/> are numbers and ranges, as in "0-99,4711". Even seeds go over gRPC, odd ones to the MRD socket.</summary>
    public static async Task RunAsync(string seeds)
    {
        int[] chosen = [.. seeds.Split(',').Select(range => Array.ConvertAll(range.Split('-'), int.Parse))
            .SelectMany(ends => Enumerable.Range(ends[0], ends[^1] - ends[0] + 1))];
        using ScratchFolder data = new();
        using var server = await SoakScan.ServeAsync(
            data.Path, HeapMiB, "--set", $"Limits:ScanMemoryMiB={ScanMiB}", "--set", $"Limits:MessageMiB={ScanMiB}", "--set", "Retention:GiB=0.1");
        using var client = SoakScan.Connect(server.Grpc);
        SoakScan good = new(SoakScan.Small);
        var before = await good.OverGrpcAsync(client);

        ConcurrentBag<(string Mutant, Answer Answer, double Seconds)> outcomes = [];
        await Parallel.ForEachAsync(chosen, new ParallelOptions { MaxDegreeOfParallelism = AtOnce }, async (seed, _) =>
        {
            var (mutant, clock) = (new Mutant(seed), Stopwatch.StartNew());
            var answer = await AnswerToAsync(seed % 2 == 0 ? OverGrpcAsync(mutant, client) : OverMrdAsync(mutant, server.Mrd));
            outcomes.Add(($"{mutant}", answer, clock.Elapsed.TotalSeconds));
            if (answer.IsUnforeseen)
            {
                Console.WriteLine($"{mutant}: {answer.Error}");
            }
        });

        string[] logged = [.. LogEvent().Matches(server.Log).Select(entry => entry.Value).Where(entry => Unforeseen().IsMatch(entry))];
        Console.Write(string.Concat(logged.DistinctBy(entry => entry[(entry.IndexOf('\n') + 1)..])));
        Assert.Equal((0, 0), (outcomes.Count(outcome => outcome.Answer.IsUnforeseen), logged.Length));
        await Wait.UntilAsync(async () => await server.MetricAsync("recon_scans_running") == 0, "no scan is left running");
        Assert.Equal(before, await good.OverGrpcAsync(client));

        var (refused, slowest) = (outcomes.Count(outcome => outcome.Answer.Error is not null), outcomes.MaxBy(outcome => outcome.Seconds));
        var warned = outcomes.Count(outcome => outcome.Answer is { Error: null, HasWarning: true });
        using var process = Process.GetProcessById(server.Id);
        Console.WriteLine(
            $"{chosen.Length:N0} mutations: "
            + $"{refused:N0} ended in an error, {warned:N0} with warnings, {chosen.Length - refused - warned:N0} with neither; "
            + $"peak {process.PeakWorkingSet64 / 1e6:F0} MB resident; the slowest took {slowest.Seconds:F1} s ({slowest.Mutant})");
    }

    // The wording of GadgetException and ScanFailure for an exception that nobody foresaw, of memory that no check refused, and of lost results.
    [GeneratedRegex(@"failed with \w+Exception|ran out of memory|could not be stored|disk fault|Unhandled exception")]
    private static partial Regex Unforeseen();

    [GeneratedRegex(@"^\d{4}-.* (ERR|FTL) .*\n((?!\d{4}-).*\n)*", RegexOptions.Multiline)]
    private static partial Regex LogEvent();

    private static async Task<Answer> AnswerToAsync(Task<Answer> exchange)
    {
        try
        {
            return await exchange.Patiently();
        }
        catch (Exception problem) when (problem is TimeoutException or ReconException or IOException or RpcException)
        {
            return new($"The exchange failed with {problem.GetType().Name}: {problem.Message}", HasWarning: false);
        }
    }

    private static async Task<Answer> OverMrdAsync(Mutant mutant, IPEndPoint server)
    {
        List<byte[]> messages = [.. MrdRequest.Preamble(mutant.Request, mutant.HeaderXml).Append(mutant.ToBatch()).Select(Encode)];
        mutant.Damage(messages);
        using MrdClient scanner = new(server);
        var receiving = scanner.ReceiveAllAsync();
        foreach (var message in messages.Append(Encode(new MrdClose())))
        {
            await scanner.Stream.WriteAsync(message);
        }

        // A damaged length makes the server wait for more.
        scanner.Stream.Socket.Shutdown(SocketShutdown.Send);
        var texts = (await receiving).OfType<MrdText>().ToLookup(text => text.Text.StartsWith("ERROR", StringComparison.Ordinal), text => text.Text);
        return new(texts[true].Any() ? string.Join(' ', texts[true]) : null, texts[false].Any());
    }

    private static async Task<Answer> OverGrpcAsync(Mutant mutant, ReconClient client)
    {
        Wire.Start start = new() { Chain = mutant.Request.Name, Settings = { mutant.Request.Settings.ToWire() }, MrdHeaderXml = mutant.HeaderXml };
        List<byte[]> requests =
        [
            new Wire.ReconstructRequest { Start = start }.ToByteArray(),
            .. new ReadoutsEncoder().Encode(mutant.ToBatch(), 0)
                .Select(readouts => new Wire.ReconstructRequest { Readouts = readouts }.ToByteArray()),
        ];
        mutant.Damage(requests);
        using var call = client.Invoker.AsyncDuplexStreamingCall(ReconstructMethod.Definition, null, default);
        var sending = Task.Run(async () =>
        {
            foreach (var request in requests)
            {
                await call.RequestStream.WriteAsync(new(request, request.Length));
            }

            await call.RequestStream.CompleteAsync();
        });
        try
        {
            var responses = await call.ResponseStream.ReadAllAsync().ToListAsync();
            return responses.Exists(response => response.Summary is not null)
                ? new(null, responses.Exists(response => response.Warning is not null))
                : throw new ReconException("The call ended without a summary.");
        }
        catch (RpcException refusal)
            when (refusal.StatusCode is StatusCode.InvalidArgument or StatusCode.FailedPrecondition or StatusCode.ResourceExhausted)
        {
            return new(refusal.Status.Detail, HasWarning: false);
        }
        finally
        {
            // Writing fails once the server has refused the scan.
            await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static byte[] Encode(object message)
    {
        using MemoryStream bytes = new();
        new MrdWriter(bytes).Write(message);
        return bytes.ToArray();
    }

    private sealed record Answer(string? Error, bool HasWarning)
    {
        public bool IsUnforeseen => Error is not null && Unforeseen().IsMatch(Error);
    }
}
