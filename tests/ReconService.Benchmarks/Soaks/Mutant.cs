using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using ReconService.Core;
using ReconService.Formats;
using ReconService.Simulation;

namespace ReconService.Benchmarks;

/// <summary>One of our own small scans with one to three faults, all chosen by a seed.</summary>
internal sealed partial class Mutant
{
    private static readonly (string Kind, string HeaderXml, Item[] Readouts)[] Originals = [.. Scenarios().Select(Simulate)];
    private static readonly ushort[] Counts = [0, 1, 2, 3, 4, 5, 7, 16, 33, 255, 1024, 32768, 65535];
    private static readonly float[] Floats = [0, 1, -1, 1e-42f, 1e-20f, 1e-6f, 1e6f, 1e19f, 3e38f, -3e38f, float.NaN, float.PositiveInfinity];

    private readonly Random random;
    private readonly List<Item> readouts;
    private readonly List<string> changes = [];
    private readonly List<KeyValuePair<string, string>> settings = [];
    private bool damagesBytes;

    public Mutant(int seed)
    {
        random = new(seed);
        var number = random.Next(Originals.Length);
        (var kind, HeaderXml, var original) = Originals[number];
        readouts = [.. original];
        Request = new() { Name = random.Next(8) == 0 ? $"{kind}-fit" : Catalogue.AutoChain, Settings = settings };
        changes.Add($"seed {seed}, scan {number}, chain {Request.Name}");
        Func<string>[] mutations = [ChangeHeader, SetProtocol, ChangeCounter, ChangeField, ChangeSize, ChangeSamples, ChangeOrder, ChooseBytes];
        for (var left = random.Next(1, 4); left > 0; left--)
        {
            changes.Add(Pick(mutations)());
        }
    }

    private delegate void HeaderChange(ref ReadoutHeader header);

    public string HeaderXml { get; private set; }

    public ChainRequest Request { get; }

    public override string ToString() => string.Join("; ", changes);

    public ReadoutBatch ToBatch()
    {
        ReadoutBatch batch = new();
        foreach (var (header, trajectory, samples) in readouts)
        {
            var readout = batch.Add(header);
            Fill(readout.Trajectory, trajectory);
            Fill(readout.Samples.AsFloats(), samples);
        }

        return batch;
    }

    /// <summary>Cuts or overwrites a message as it goes on the wire, if that is one of the faults. Framing lies mostly at the start.</summary>
    public void Damage(List<byte[]> messages)
    {
        var number = random.Next(messages.Count);
        if (damagesBytes && messages[number] is { Length: > 0 } bytes)
        {
            var at = random.Next(Math.Min(bytes.Length, Pick<int>(8, 64, 400, int.MaxValue)));
            bytes.AsSpan(at, Math.Min(Pick<int>(1, 2, 4), bytes.Length - at)).Fill(Pick<byte>(0, 1, 127, 255, (byte)random.Next()));
            messages[number] = random.Next(5) == 0 ? bytes[..at] : bytes;
        }
    }

    private static IEnumerable<Scenario> Scenarios()
    {
        var scan = SoakScan.Small with { Protocol = SoakScan.Small.Protocol with { Matrix = [6, 4], Points = 128, Frames = 1 } };
        var (epsi, coils) = (scan.Protocol, scan.Receiver with { Coil = CoilKind.Array, Channels = 2, NoiseScans = 4 });
        Protocol[] protocols =
        [
            epsi with { Frames = 2, Dummies = 1 },
            epsi with { Averages = 2, Weighted = true, ShiftRasterUs = 10, ReferenceShots = true },
            epsi with { RampSampling = 0.5, Trajectory = true },
            epsi with { Gradient = GradientShape.Sine, Oversampling = 2, PadToSamples = 16 },
            epsi with { Flyback = true, Matrix = [4, 2], Slices = 2 },
            epsi with { LongAdc = true, Matrix = [5, 3, 2] },
            epsi with { Kind = ScanKind.Csi, Matrix = [4, 3], Averages = 2 },
        ];
        return
        [
            .. protocols.Select(protocol => scan with { Protocol = protocol }),
            scan with { Receiver = coils, Faults = new() { EchoSlipUs = [14, 14, -14, -14] } },
            scan with { Receiver = coils, Protocol = epsi with { Kind = ScanKind.Fid, Averages = 2, Frames = 3 } },
        ];
    }

    private static (string, string, Item[]) Simulate(Scenario scenario)
    {
        SoakScan scan = new(scenario);
        var items = scan.Shots.SelectMany(shot => Enumerable.Range(0, shot.Count)
            .Select(i => new Item(shot[i].Header, shot[i].Trajectory.ToArray(), shot[i].Samples.AsFloats().ToArray())));
        return (Names.ToKebabCase($"{scenario.Protocol.Kind}"), MrdHeaderXml.Write(scan.Header, withIdentifiers: false), [.. items]);
    }

    private static void Fill(Span<float> target, float[] values)
    {
        for (var i = 0; i < target.Length && values.Length > 0; i++)
        {
            target[i] = values[i % values.Length];
        }
    }

    [GeneratedRegex(@"<(\w+)>([^<>]+)</\1>")]
    private static partial Regex Leaf();

    private T Pick<T>(params ReadOnlySpan<T> choices) => choices[random.Next(choices.Length)];

    private string Near(string text) => double.TryParse(text, out var value) && random.Next(2) == 0
        ? $"{Pick(value + 1, value - 1, 2 * value, Math.Floor(value / 2), 10 * value, 1000 * value, -value, value / 1000)}"
        : Pick($"{Pick<ushort>(Counts)}", $"{Pick<ushort>(Counts)}", $"{Pick<float>(Floats)}", "", "x");

    private string ChangeHeader()
    {
        var leaf = Pick<Match>([.. Leaf().Matches(HeaderXml).Where(match => match.Groups[1].Value != "name")]);
        var changed = random.Next(8) == 0 ? "" : $"<{leaf.Groups[1]}>{Near(leaf.Groups[2].Value)}</{leaf.Groups[1]}>";
        HeaderXml = HeaderXml.Remove(leaf.Index, leaf.Length).Insert(leaf.Index, changed);
        return $"{leaf} at {leaf.Index} -> {changed}";
    }

    // Reaches the values that these headers leave out, and the ends of each one's range.
    private string SetProtocol()
    {
        var setting = Pick<ParameterInfo>([.. ParameterSet.Of(typeof(ScanHeader)).Parameters]);
        var value = setting.Choices.Count > 0 ? Pick<string>([.. setting.Choices])
            : setting.Property.PropertyType == typeof(bool?) ? Pick("true", "false")
            : Pick($"{setting.Minimum}", $"{setting.Maximum}", $"{Pick<ushort>(Counts)}", $"{random.Next(10)}");
        settings.Add(new($"protocol.{setting.Name}", value));
        return $"protocol.{setting.Name}={value}";
    }

    private string ChangeCounter()
    {
        var (counter, value, adds) = ((Counter)random.Next((int)Counter.User1), Pick<ushort>(Counts), random.Next(3) == 0);
        return ChangeHeaders(
            $"{counter} {(adds ? "+=" : "=")} {value}", (ref header) => header[counter] = (ushort)(value + (adds ? header[counter] : 0)));
    }

    private string ChangeField()
    {
        var (count, number, flag) = (Pick<ushort>(Counts), Pick<float>(Floats), Pick<ReadoutMarks>(Enum.GetValues<ReadoutMarks>()));
        var (name, change) = Pick<(string, HeaderChange)>(
            ($"flags ^= {flag}", (ref header) => header.Flags ^= flag),
            ($"flags |= {flag}", (ref header) => header.Flags |= flag),
            ($"scan counter = {count}", (ref header) => header.ScanCounter = count),
            ($"time stamp *= {count}", (ref header) => header.TimeStampTicks *= count),
            ($"discard before = {count}", (ref header) => header.DiscardBefore = count),
            ($"discard after = {count}", (ref header) => header.DiscardAfter = count),
            ($"centre sample = {count}", (ref header) => header.CentreSample = count),
            ($"dwell time *= {number}", (ref header) => header.DwellTimeUs *= number),
            ($"dwell time = {count}", (ref header) => header.DwellTimeUs = count),
            ($"position = {number}", (ref header) => header.PositionMm = new(number)),
            ($"read direction *= {number}", (ref header) => header.ReadDirection *= number),
            ("slice direction = phase direction", (ref header) => header.SliceDirection = header.PhaseDirection));
        return ChangeHeaders(name, change);
    }

    private string ChangeSize()
    {
        var count = Pick<ushort>(Counts.AsSpan(..9));
        var (name, change) = Pick<(string, HeaderChange)>(
            ("samples", (ref header) => header.SampleCount = count),
            ("channels", (ref header) => header.ChannelCount = count),
            ("trajectory dimensions", (ref header) => header.TrajectoryDimensions = count));
        return ChangeHeaders($"{name} = {count}", change);
    }

    private string ChangeSamples()
    {
        var (value, scales, step) = (Pick<float>(Floats), random.Next(2) == 0, Pick(1, 1, 2, 1000));
        float[] Changed(float[] values) => [.. values.Select((old, i) => i % step > 0 ? old : scales ? old * value : value)];
        var how = $"{(scales ? "*=" : "=")} {value} in steps of {step}";
        return readouts is [{ Trajectory.Length: > 0 }, ..] && random.Next(2) == 0
            ? ChangeSome($"trajectory {how}", item => item with { Trajectory = Changed(item.Trajectory) })
            : ChangeSome($"samples {how}", item => item with { Samples = Changed(item.Samples) });
    }

    private string ChangeOrder()
    {
        var ((start, count), copies) = (PickStretch(), random.Next(3));
        var stretch = readouts.GetRange(start, count);
        readouts.RemoveRange(start, count);
        var target = Pick(start, random.Next(readouts.Count + 1));
        readouts.InsertRange(target, Enumerable.Repeat(stretch, copies).SelectMany(items => items));
        return $"{count} readouts from {start} go {copies} times to {target}";
    }

    private string ChooseBytes()
    {
        damagesBytes = true;
        return "damaged bytes";
    }

    private string ChangeHeaders(string name, HeaderChange change) => ChangeSome(name, item =>
    {
        var header = item.Header;
        change(ref header);
        return item with { Header = header };
    });

    private string ChangeSome(string name, Func<Item, Item> change)
    {
        var (start, count) = PickStretch();
        foreach (ref var item in CollectionsMarshal.AsSpan(readouts).Slice(start, count))
        {
            item = change(item);
        }

        return $"{name} in {count} readouts from {start}";
    }

    private (int Start, int Count) PickStretch()
    {
        var start = Pick(0, random.Next(readouts.Count));
        return (start, Math.Min(readouts.Count - start, Pick(1, random.Next(200), int.MaxValue, int.MaxValue)));
    }

    private sealed record Item(ReadoutHeader Header, float[] Trajectory, float[] Samples);
}
