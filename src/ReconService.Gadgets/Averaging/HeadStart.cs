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

    private (FrameSum Sum, int Shots, RowStore? Reference, KSpace Head)? early;

    /// <summary>Whether the last line seems all that is left. True once a frame at most, since the header may understate the averages.</summary>
    public bool IsDue(FrameSum sum, int line) => splits && line == lastLine && sum != early?.Sum && sum.IsCheapToCopy
        && Enumerable.Range(0, lastLine).Any(earlier => sum.Counts.Most(earlier, 0) >= (encoding.Header.Averages ?? 1))
        && Enumerable.Range(0, lastLine).All(sum.Counts.IsWhole);

    public void SendHead(FrameSum sum, RowStore? reference, IGadgetOutput output)
    {
        early = (sum, ShotsInHead(sum), reference, AsHead(sum.Snapshot(lastLine, reference), output));
    }

    /// <summary>Sends what is left of a frame that has ended; its head too, unless the early one still holds.</summary>
    public void SendRest(FrameSum sum, RowStore? reference, IGadgetOutput output)
    {
        // Gaps are filled from the other lines, so a last line that has some stays with them.
        var last = splits && ShotsInHead(sum) > 0 && sum.Counts.IsWhole(lastLine) ? sum.FinishLine(lastLine) : null;
        var sent = early;
        early = null;
        if (last is not null && sent is { Head: var head } && sent == (sum, ShotsInHead(sum), reference, head))
        {
            sum.Release();
            last.Head = head;
        }
        else
        {
            sent?.Head.Rows.Release();
            last?.Head = AsHead(sum.Finish(reference), output);
        }

        output.Emit(last ?? sum.Finish(reference));
    }

    private static KSpace AsHead(KSpace part, IGadgetOutput output)
    {
        part.IsHead = true;
        output.Emit(part);
        return part;
    }

    private int ShotsInHead(FrameSum sum) => sum.Counts.Shots - sum.Counts.ShotsIn(lastLine);
}
