using System.Runtime.CompilerServices;
using ReconService.Core;

namespace ReconService.Gadgets;

/// <summary>Says where each readout of a scan belongs.</summary>
internal interface IPlacer
{
    /// <summary>The readout's shot and echo. <paramref name="echoes"/> is how many echoes it holds.</summary>
    (ShotPlace Place, int Echo) Locate(in ReadoutHeader readout, int echoes);

    /// <summary>Takes note of a readout that is no part of the encoding.</summary>
    void Skip(in ReadoutHeader readout);

    /// <summary>Whether nothing of the frame can follow this shot, whatever its flags say.</summary>
    bool EndsFrame(ShotPlace place);

    /// <summary>Takes note that the scan has ended.</summary>
    void Complete()
    {
    }
}

/// <summary>Places readouts by the sequence's loop counters.</summary>
internal sealed class CounterPlacer : IPlacer
{
    private const int ReadoutsToDoubtEchoCounter = 4;

    private readonly EncodingPlan encoding;
    private readonly ScanContext scan;
    private readonly Role echo, segment, phase, partition, slice, average, frame;
    private readonly Counter[] unused;
    private ReadoutHeader? first;
    private ShotPlace previous;
    private int nextEcho, readoutsAtEchoZero;
    private bool echoCounterMoves;

    public CounterPlacer(ReadoutSettings settings, EncodingPlan encoding, ScanContext scan)
    {
        (this.encoding, this.scan) = (encoding, scan);
        CounterChoice Located(CounterChoice choice) => encoding.Kind == ScanKind.Fid ? CounterChoice.None : choice;
        echo = new("echo", encoding.IsEpsi ? settings.EchoCounter : CounterChoice.None, 0, encoding.Echoes, "etl");
        segment = encoding.IsEpsi
            ? new("shift", settings.ShiftCounter, 0, encoding.Shifts, "echoTrainShifts")
            : new("column", Located(settings.ColumnCounter), encoding.Read.First, encoding.Read.Steps, "lastColumn");
        phase = new("line", Located(settings.LineCounter), encoding.Phase.First, encoding.Phase.Steps, "lastLine");
        partition = new("partition", Located(settings.PartitionCounter), encoding.Partition.First, encoding.Partition.Steps, "lastPartition");
        slice = new("slice", settings.SliceCounter, 0, encoding.Slices, "slices");
        frame = new("frame", settings.FrameCounter, 0, ushort.MaxValue + 1, "frames");
        average = new("average", settings.AverageCounter, 0, ushort.MaxValue + 1, "averages");
        Role[] roles = [echo, segment, phase, partition, slice, frame, average];
        unused = [.. Enum.GetValues<Counter>().Where(counter => roles.All(role => (int)role.Counter != (int)counter))];
    }

    public (ShotPlace Place, int Echo) Locate(in ReadoutHeader readout, int echoes)
    {
        var line = (slice.In(readout) * encoding.Partition.Steps + partition.In(readout)) * encoding.Phase.Steps + phase.In(readout);
        var place = new ShotPlace(
            frame.In(readout), line, segment.In(readout), average.In(readout), (readout.Flags & ReadoutMarks.PhaseCorrection) != 0);
        var index = echoes == encoding.Echoes ? 0
            : echo.Counter == CounterChoice.None ? (place == previous ? nextEcho % encoding.Echoes : 0)
            : echo.In(readout);
        if (index == 0)
        {
            CheckCounters(readout, place, echoes < encoding.Echoes);
        }

        echoCounterMoves |= index > 0;
        (previous, nextEcho) = (place, index + 1);
        return (place, index);
    }

    public void Skip(in ReadoutHeader readout)
    {
    }

    public bool EndsFrame(ShotPlace place) => false;

    private void CheckCounters(in ReadoutHeader readout, ShotPlace place, bool expectsMoreEchoes)
    {
        if (expectsMoreEchoes && !echoCounterMoves && ++readoutsAtEchoZero == ReadoutsToDoubtEchoCounter)
        {
            throw new ReconException(
                $"The counter '{Spelt(echo.Counter)}' should count the {encoding.Echoes} echoes of a shot, but stays at 0. Name the right one with "
                + "--set readouts.echo-counter=NAME ('recon info' shows their ranges), or use --set readouts.order=sequential.");
        }

        if (place.IsReference)
        {
            return;
        }

        // A counter that only mirrors the frame or the average loses nothing.
        first = first is { } earlier && frame.In(earlier) == place.Frame ? earlier : readout;
        var start = first.Value;
        foreach (var counter in unused)
        {
            if (readout[counter] != start[counter] && readout[counter] != place.Average)
            {
                scan.Warn($"The counter '{Spelt((CounterChoice)counter)}' changes but has no role, so its shots are averaged together. "
                    + "If they differ, give it one, as in --set readouts.frame-counter=" + Spelt((CounterChoice)counter) + ".");
            }
        }
    }

    private static string Spelt(CounterChoice counter) => Names.ToKebabCase(counter.ToString());

    private sealed record Role(string Name, CounterChoice Counter, int First, int Count, string HeaderValue)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int In(in ReadoutHeader readout)
        {
            var index = Counter == CounterChoice.None ? 0 : readout[(Counter)Counter] - First;
            return (uint)index < Count ? index : throw OutOfRange(index + First);
        }

        private ReconException OutOfRange(int value) => new(
            $"A readout has {value} in the counter '{Spelt(Counter)}', which gives the {Name} and should run from {First} to {First + Count - 1}. "
            + $"Check protocol.{HeaderValue}, or name another counter with --set readouts.{Name}-counter=NAME ('recon info' shows their ranges).");
    }
}
