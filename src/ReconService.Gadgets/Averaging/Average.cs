using ReconService.Core;

namespace ReconService.Gadgets;

internal sealed record AverageSettings
{
    [Parameter("Keep every frame open until the scan ends, for a sequence that cycles through its frames inside the averages.")]
    public bool InterleavedFrames { get; init; }
}

[Gadget("average", "Averages shots as they arrive, counting the averages from the data, and hands on each frame when it ends.",
    Emits = [typeof(KSpace)])]
internal sealed class Average(AverageSettings settings, ScanContext scan) : IGadget<Shot>
{
    private readonly SortedDictionary<int, FrameSum> open = [];
    private LiveView? view;
    private HeadStart? headStart;
    private Shot? latest;
    private FrameSum? referenceSum;
    private RowStore? newReference, lastReference;
    private bool sawUnflaggedShot;
    private int nextFrame;

    /// <summary>The mean of the reference shots since the last frame, or else the one that that frame had.</summary>
    private RowStore? Reference => (newReference ??= referenceSum?.MeanAsReference()) ?? lastReference;

    public void Process(Shot shot, IGadgetOutput output)
    {
        (latest, view, headStart) = (shot, view ?? new(shot.Layout.Encoding, scan), headStart ?? new(shot.Layout.Encoding));
        if (SetAsideReference(shot))
        {
            return;
        }

        if (shot.Place.Frame < nextFrame)
        {
            scan.WarnOfMissingData($"Shots of frame {shot.Place.Frame} came after it had ended, and were left out. "
                + "If the sequence interleaves its frames, replay with --set average.interleaved-frames=true; "
                + "otherwise check readouts.frame-counter.");
            return;
        }

        if (!open.TryGetValue(shot.Place.Frame, out var sum))
        {
            if (!settings.InterleavedFrames)
            {
                CloseAll(output, isAtEnd: false);
            }

            sum = open[shot.Place.Frame] = new(shot.Layout, shot.Place.Frame);
            scan.CheckMemory(sum.Bytes * open.Count, "its open frames");
        }

        sum.Add(shot);

        // A frame with holes waits for the next one to begin, since its last shots may have changed places.
        if (sum.IsFlaggedEnded && !settings.InterleavedFrames && new FrameAudit(shot.Layout.Encoding, sum.Counts) is { HasNoHoles: true } audit
            && (audit.HasAllAverages || shot.EndsScan))
        {
            Close(sum, audit, output, isAtEnd: false);
        }
        else
        {
            view.ShotCame(sum, shot.Readouts, output);
            if (!settings.InterleavedFrames && headStart.IsDue(sum, shot.Place.Line))
            {
                headStart.SendHead(sum, Reference, output);
            }
        }
    }

    public void Complete(IGadgetOutput output)
    {
        CloseAll(output, isAtEnd: true);
        if (latest is { EndsScan: false } && nextFrame < scan.Header.Frames)
        {
            scan.WarnOfMissingData($"The scan ended after {nextFrame} of its {scan.Header.Frames} frames.");
        }
    }

    // Some sequences flag every shot as phase correction, so flagged shots count as data until an unflagged one shows otherwise.
    private bool SetAsideReference(Shot shot)
    {
        if (!shot.Place.IsReference && !sawUnflaggedShot)
        {
            (sawUnflaggedShot, referenceSum) = (true, open.Values.FirstOrDefault());
            open.Clear();
        }
        else if (shot.Place.IsReference && sawUnflaggedShot)
        {
            (referenceSum ??= new(shot.Layout, 0)).Add(shot);
            newReference = null;
            return true;
        }

        return false;
    }

    private void CloseAll(IGadgetOutput output, bool isAtEnd)
    {
        foreach (var sum in open.Values.ToArray())
        {
            Close(sum, new(latest!.Layout.Encoding, sum.Counts), output, isAtEnd);
        }
    }

    private void Close(FrameSum sum, FrameAudit audit, IGadgetOutput output, bool isAtEnd)
    {
        if (sum.Frame > nextFrame)
        {
            scan.WarnOfMissingData(
                $"No shot came for {(sum.Frame == nextFrame + 1 ? $"frame {nextFrame}" : $"frames {nextFrame} to {sum.Frame - 1}")}.");
        }

        foreach (var loss in audit.Losses(sum.Frame))
        {
            scan.WarnOfMissingData(loss);
        }

        if (!audit.HasAllAverages)
        {
            var text = $"The header plans {scan.Header.Averages} averages, and at most {audit.MostAverages} came.";
            output.Publish(new ScanWarning(text, DataIsMissing: isAtEnd && !sum.IsFlaggedEnded));
        }

        if (referenceSum is not null && Reference is null)
        {
            scan.Warn("The shots flagged as phase correction lack some echoes or shifts, so they were not used.");
        }

        lastReference = Reference;
        referenceSum?.Release();
        (newReference, referenceSum, nextFrame) = (null, null, sum.Frame + 1);
        open.Remove(sum.Frame);
        view!.FrameEnded(sum, latest!.Readouts, output);
        headStart!.SendRest(sum, lastReference, output);
    }
}
