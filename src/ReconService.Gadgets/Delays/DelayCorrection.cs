using ReconService.Core;

namespace ReconService.Gadgets;

internal enum DelayMethod
{
    Exact,
    PhaseRamp,
}

internal sealed record DelayCorrectionSettings
{
    [Parameter("'exact' also holds at the FID's ends, for folded lines and for shifts on a raster. 'phase-ramp' is the published method.")]
    public DelayMethod Method { get; init; }
}

[Gadget("delay-correction", "Moves each sample of k-space, which was taken at its own time, to times that all share.")]
internal sealed class DelayCorrection(DelayCorrectionSettings settings) : Transform<KSpace, KSpace>
{
    protected override KSpace Apply(KSpace frame)
    {
        if (frame.Advance(KSpaceStage.DelayCorrected))
        {
            frame.Shifter = frame.Head?.Shifter ?? ShifterFor(frame, frame.Layout);
            frame.Shifter.Apply(frame.Rows);
            frame.Time = frame.Shifter.Time;
        }

        return frame;
    }

    // The published method starts a period in; the exact one at the latest first sample.
    private TimeShifter ShifterFor(KSpace frame, ScanLayout layout) => settings.Method == DelayMethod.Exact
        ? new(layout, frame.Spectrum ?? RowSpectrum.Learn(layout, frame.Rows), layout.StartSeconds(layout.Encoding.Trains - 1, layout.Columns - 1))
        : new(layout, RowSpectrum.Assumed(layout), layout.StartSeconds(0, 0) + 1e-6 * layout.PeriodUs);
}
