using System.Numerics.Tensors;
using ReconService.Core;
using ReconService.Numerics;

namespace ReconService.Gadgets;

/// <summary>The running sum of a frame's shots, whose size does not depend on the number of averages.</summary>
internal sealed class FrameSum(ScanLayout layout, int frame)
{
    private const double LargestCopiedBytes = 1 << 27;

    private readonly EncodingPlan encoding = layout.Encoding;
    private readonly RowStore rows = new(layout.Encoding.Lines, layout.Encoding.Trains, layout.Channels, layout.Columns, layout.Points);
    private double firstSeconds = double.PositiveInfinity, lastSeconds = double.NegativeInfinity;

    public int Frame { get; } = frame;

    public ShotCounts Counts { get; } = new(layout.Encoding);

    /// <summary>Whether a shot has said that it is the frame's last.</summary>
    public bool IsFlaggedEnded { get; private set; }

    public double Bytes => rows.Bytes;

    public bool IsCheapToCopy => Bytes <= LargestCopiedBytes;

    // A shot lasts until the next pulse.
    private double MiddleSeconds =>
        (firstSeconds + lastSeconds + (encoding.Header.RepetitionTimeMs / 1000 ?? (lastSeconds - firstSeconds) / Math.Max(Counts.Shots - 1, 1))) / 2;

    public void Add(Shot shot)
    {
        var source = (encoding.IsEpsi
            ? shot.Trains ?? throw new ReconException(
                "The step 'average' needs 'separate-echoes' before it for an EPSI scan. Add that to the chain, or use an epsi chain.")
            : shot.Samples).AsFloats();
        var line = rows.Line(shot.Place.Line);
        var (length, rowsPerShot) = (2 * layout.PointsPerShot, source.Length / (2 * layout.PointsPerShot));
        for (var row = 0; row < rowsPerShot; row++)
        {
            var sum = line.Slice((row * encoding.Segments + shot.Place.Segment) * length, length);
            TensorPrimitives.Add(sum, source.Slice(row * length, length), sum);
        }

        Counts.Add(shot.Place, shot.Present);
        (firstSeconds, lastSeconds) = (Math.Min(firstSeconds, shot.Seconds), Math.Max(lastSeconds, shot.Seconds));
        IsFlaggedEnded |= shot.EndsFrame;
    }

    /// <summary>Turns the sums into means, and gives them away.</summary>
    public KSpace Finish(RowStore? reference) => Mean(rows, Counts, reference);

    /// <summary>The same for one line, which the others then lack.</summary>
    public KSpace FinishLine(int line) => Mean(rows.Split(line), Counts, null);

    /// <summary>The means so far of the first lines.</summary>
    public KSpace Snapshot(int lines, RowStore? reference) => Mean(rows.Copy(line => line < lines), Counts.Copy(), reference);

    /// <summary>The mean of the line with the most shots, if it has every echo of every shift.</summary>
    public RowStore? MeanAsReference()
    {
        var best = Enumerable.Range(0, encoding.Lines)
            .MaxBy(line => Enumerable.Range(0, encoding.Segments).Min(segment => Counts.Fewest(line, segment)));
        return Counts.IsWhole(best) ? Mean(rows.Copy(line => line == best), Counts, null).Rows.Take([best]) : null;
    }

    public void Release() => rows.Release();

    private KSpace Mean(RowStore sums, ShotCounts counts, RowStore? reference)
    {
        sums.ForEachLine(line =>
        {
            for (var segment = 0; segment < encoding.Segments; segment++)
            {
                if (counts.Most(line, segment) > 1)
                {
                    Divide(sums.Line(line), segment, counts.Echoes(line, segment));
                }
            }
        });
        return new(layout, sums, counts) { Frame = Frame, FrameSeconds = MiddleSeconds, Reference = reference?.Copy() };
    }

    private void Divide(Span<float> line, int segment, ReadOnlySpan<int> echoCounts)
    {
        var length = 2 * layout.PointsPerShot;
        var rowsPerTrain = line.Length / (length * encoding.Segments * encoding.Trains);
        using var shares = new Scratch(length);
        for (var train = 0; train < encoding.Trains; train++)
        {
            for (var i = 0; i < length; i++)
            {
                shares.Span[i] = 1f / Math.Max(echoCounts[encoding.IsEpsi ? i / 2 * encoding.Trains + train : 0], 1);
            }

            for (var row = train * rowsPerTrain; row < (train + 1) * rowsPerTrain; row++)
            {
                var sum = line.Slice((row * encoding.Segments + segment) * length, length);
                TensorPrimitives.Multiply(sum, shares.Span, sum);
            }
        }
    }
}
