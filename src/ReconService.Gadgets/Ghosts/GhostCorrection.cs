using ReconService.Core;

namespace ReconService.Gadgets;

internal enum GhostSource
{
    Auto,
    Scan,
}

internal sealed record GhostCorrectionSettings
{
    [Parameter("Where ghosts are measured. 'auto' takes the unencoded reference shots if there are any, else the scan itself.")]
    public GhostSource Source { get; init; }
}

[Gadget("ghost-correction", "Measures how each echo slips and how the shots' gains differ, and undoes both if they explain ghosts.")]
internal sealed class GhostCorrection(GhostCorrectionSettings settings, ScanContext scan) : Transform<KSpace, KSpace>
{
    private const int LeastPoints = 16, LeastColumns = 4;

    // The fit's memory grows with the shifts times the points, and its time faster still.
    private const int MostShifts = 64, MostPoints = 32768;

    protected override KSpace Apply(KSpace frame)
    {
        if (!frame.Layout.Encoding.IsEpsi || frame.Layout.PointsPerShot < LeastPoints || frame.Rows.Columns < LeastColumns)
        {
            return frame;
        }

        frame.Require(KSpaceStage.Reversed, "ghost-correction");
        if (frame.Ghosts is not null)
        {
            throw new ReconException("The step 'ghost-correction' may come only once. Change the chain.");
        }

        if (frame.Layout.Encoding.Shifts > MostShifts || frame.Layout.Points > MostPoints)
        {
            scan.Warn($"Ghosts were not corrected, which is done for up to {MostShifts} shifts and {MostPoints} points. "
                + "Check protocol.echoTrainShifts and protocol.etl.");
            return frame;
        }

        var ghosts = frame.Ghosts = frame.Head?.Ghosts ?? Search(frame);
        if (!frame.IsHead)
        {
            Report(ghosts, frame);
        }

        ghosts.Model?.Undo(frame.Rows);
        if (ghosts.Model is { } model && frame.Head is null)
        {
            frame.Spectrum = RowSpectrum.Learn(frame.Layout, frame.Rows, model.EchoDelaysSeconds);
        }

        for (var train = 0; train < frame.Rows.Trains; train++)
        {
            (frame.ReadPositions[train], frame.ReadOffsetsK[train]) = CommonSlip.Apply(frame, train, ghosts.CommonSlipK);
        }

        return frame;
    }

    private GhostFinding Search(KSpace frame)
    {
        var probes = settings.Source == GhostSource.Auto && frame.Reference is { } reference
            ? ProbeLines.FromReference(frame, reference)
            : ProbeLines.FromScan(frame);
        frame.Spectrum = RowSpectrum.Learn(frame.Layout, frame.Rows);
        using var search = new GhostSearch(frame, probes);
        return search.Find();
    }

    private void Report(GhostFinding ghosts, KSpace frame)
    {
        var dwellUs = frame.Layout.Window.DwellUs;
        scan.Report("Ghosts removed", 100 * ghosts.Size, "%", frame.Frame);
        if (frame.Rows.Trains > 1)
        {
            scan.Report(
                "Slip common to all echoes", ghosts.CommonSlipK / Math.Abs(CommonSlip.StepK(frame.ReadPositions[0])) * dwellUs, "µs", frame.Frame);
        }

        if (ghosts.Model is { } model)
        {
            scan.Report("Slip from echo to echo, r.m.s.", dwellUs * Math.Sqrt(model.Slips.Average(slip => slip * slip)), "µs", frame.Frame);
            scan.Report("Largest gain error of a shot", 100 * model.LogGains.Max(gain => Math.Abs(gain.Real)), "%", frame.Frame);
            scan.Report(
                "Largest phase error of a shot", double.RadiansToDegrees(model.LogGains.Max(gain => Math.Abs(gain.Imaginary))), "°", frame.Frame);
        }
    }
}
