using System.Diagnostics;
using System.Net;
using System.Security.Cryptography;
using Google.Protobuf;
using ReconService.Client;
using ReconService.Core;
using ReconService.Formats;
using ReconService.Server;
using ReconService.Simulation;
using ReconService.Testing;
using Xunit;

namespace ReconService.Benchmarks;

/// <summary>A small scan that is sent again and again. Sending it gives a digest of every bit of its spectra, maps and fits.</summary>
internal sealed class SoakScan(Scenario scenario, string chain = Catalogue.AutoChain)
{
    public static Scenario Small { get; } = new()
    {
        Protocol = new() { Matrix = [8, 8], Shifts = 4, BandwidthHz = 4762, Points = 256, Frames = 2 },
        Receiver = new() { Noise = 0.01 },
        Compartments = [new() { Tissue = "muscle", Shape = BodyShape.Cylinder, CentreMm = [-40, 30, 0], RadiiMm = [50, 44, 100] }],
    };

    public ScanHeader Header { get; } = new SimulatedScan(scenario).Header;

    /// <summary>Shared, and so never to be released.</summary>
    public ReadoutBatch[] Shots { get; } = [.. new SimulatedScan(scenario).Read().OfType<ReadoutBatch>()];

    /// <summary>A server whose managed memory cannot grow beyond <paramref name="heapMiB"/>, as in a container; 0 for no cap.</summary>
    public static Task<ServerProcess> ServeAsync(string data, int heapMiB, params string[] more)
    {
        ProcessStartInfo start = new(Programs.Recon, ServerProcess.ServeArguments(data, more));
        start.Environment["DOTNET_GCHeapHardLimit"] = $"{(long)heapMiB << 20:x}";
        return ServerProcess.StartAsync(start);
    }

    public static ReconClient Connect(Uri address, string? token = null) =>
        new(address, new() { Token = token, ConnectTimeout = Wait.Patience, ResumeTimeout = Wait.Patience });

    public static async Task<string> DigestAsync(ScanCall call) => Digest(
        await call.ReadResultsAsync().OfType<FrameResult>().SelectMany(result => result.ToResponses()).Select(piece => piece.ToByteArray())
            .ToListAsync().AsTask().Patiently());

    /// <summary>Sends half the scan, waits for <paramref name="halfway"/>, and sends the rest.</summary>
    public async Task<string> OverGrpcAsync(ReconClient client, Func<ScanCall, Task>? halfway = null)
    {
        await using var call = client.StartScan(Header, new ChainRequest { Name = chain });
        var digest = DigestAsync(call);
        Array.ForEach(Shots[..(Shots.Length / 2)], call.Send);
        await (halfway?.Invoke(call) ?? Task.CompletedTask);
        Array.ForEach(Shots[(Shots.Length / 2)..], call.Send);
        call.Complete();
        return await digest;
    }

    /// <inheritdoc cref="OverGrpcAsync"/>
    public async Task<string> OverMrdAsync(IPEndPoint server, Task? halfway = null)
    {
        using MrdClient scanner = new(server);
        var receiving = scanner.ReceiveAllAsync();
        scanner.Send(MrdRequest.Preamble(new() { Name = chain }, MrdHeaderXml.Write(Header, withIdentifiers: false)));
        scanner.Send(Shots[..(Shots.Length / 2)]);
        await (halfway ?? Task.CompletedTask);
        scanner.Send([.. Shots[(Shots.Length / 2)..], new MrdClose()]);
        var replies = await receiving.Patiently();
        Assert.DoesNotContain(replies.OfType<MrdText>(), text => text.Text.StartsWith("ERROR", StringComparison.Ordinal));
        return Digest([.. replies.OfType<MrdImage>().Select(image => image.Pixels.ToArray())]);
    }

    private static string Digest(List<byte[]> pieces)
    {
        Assert.NotEmpty(pieces);
        return Convert.ToHexString(SHA256.HashData([.. pieces.SelectMany(SHA256.HashData)]));
    }
}
