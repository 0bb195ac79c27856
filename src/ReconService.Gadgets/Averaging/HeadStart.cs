using ReconService.Core;

namespace ReconService.Gadgets;

/// <summary>
/// Hands on an EPSI frame in two parts: its head, which is all but the last line, and then that line. Ghosts and the spectrum are learnt from
/// the head alone, so a copy of it can be corrected while the last line is still being acquired. The result is the same whether or not it was.
/// </summary>
internal sealed class HeadStart(EncodingPlan encoding)
{
    // The last line must be one of many, and so far out that it tells little.
    private const int LeastSteps = 8;
    private const double LeastShareOfWidth = 0.35;

    private readonly int lastLine = encoding.Lines - 1;
    private readonly bool splits = encoding is { IsEpsi: true, Phase.Steps: >= LeastSteps }
        && encoding.Phase.Positions()[^1] >= LeastShareOfWidth * encoding.Phase.WidthK;

    private (Source Source, KSpace Head)? early;

    /// <summary>Whether the last line seems all that is left. True once a frame at most, since the header may understate the averages.</summary>
    public bool IsDue(FrameSum sum, int line) => splits && line == lastLine && sum != early?.Source.Sum && sum.IsCheapToCopy
        && Enumerable.Range(0, lastLine).Any(earlier => sum.Counts.Most(earlier, 0) >= (encoding.Header.Averages ?? 1))
        && Enumerable.Range(0, lastLine).All(sum.Counts.IsWhole);

    public void SendHead(FrameSum sum, RowStore? reference, IGadgetOutput output) =>
        early = (SourceOf(sum, reference), AsHead(sum.Snapshot(lastLine, reference), output));

    /// <summary>Sends what is left of a frame that has ended; its head too, unless the early one still holds.</summary>
    public void SendRest(FrameSum sum, RowStore? reference, IGadgetOutput output)
    {
        // Gaps are filled from the other lines, so a last line that has some stays with them.
        var source = SourceOf(sum, reference);
        var inParts = splits && source.Shots > 0 && sum.Counts.IsWhole(lastLine);
        var head = TakeEarlyHead(inParts ? source : null);
        if (!inParts)
        {
            output.Emit(sum.Finish(reference));
            return;
        }

        var last = sum.FinishLine(lastLine);
        if (head is null)
        {
            head = AsHead(sum.Finish(reference), output);
        }
        else
        {
            sum.Release();
        }

        last.Head = head;
        output.Emit(last);
    }

    private static KSpace AsHead(KSpace part, IGadgetOutput output)
    {
        part.IsHead = true;
        output.Emit(part);
        return part;
    }

    // A head that was made from anything else is dropped.
    private KSpace? TakeEarlyHead(Source? source)
    {
        (var sent, early) = (early, null);
        if (sent?.Source == source)
        {
            return sent?.Head;
        }

        sent?.Head.Rows.Release();
        return null;
    }

    private Source SourceOf(FrameSum sum, RowStore? reference) => new(sum, sum.Counts.Shots - sum.Counts.ShotsIn(lastLine), reference);

    /// <summary>What a head is made from. Shots are only ever added, so their number outside the last line tells whether it has changed.</summary>
    private sealed record Source(FrameSum Sum, int Shots, RowStore? Reference);
}
