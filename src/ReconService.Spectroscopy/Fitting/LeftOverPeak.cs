namespace ReconService.Spectroscopy;

/// <summary>A peak in the spectrum of a solution's residual, on which a line can be tried.</summary>
internal sealed record LeftOverPeak(double Hz, double Height)
{
    // A peak is tried from this many standard deviations on.
    private const double Suspicious = 4;

    public static double NoiseCeiling(Solution solution, MatchedSpectrum spectrum) => Suspicious * solution.Noise * spectrum.NoiseGain;

    /// <summary>The highest in a line's range and phase; null if that is noise or too low.</summary>
    public static LeftOverPeak? Find(Solution best, int line, double leastHeight, MatchedSpectrum spectrum)
    {
        var (least, most) = best.Model.Range(best.Model.Lines[line].Frequency);
        var (from, to, needed) = (least + best.OffsetHz, most + best.OffsetHz, Math.Max(leastHeight, NoiseCeiling(best, spectrum)));
        if (spectrum.Highest(from, to) <= needed)
        {
            return null;
        }

        var (phase, delay) = (best.Lines[line].Phase, best.Model.Delay.At(best.Parameters));
        var (hz, height) = spectrum.Peak(hz => spectrum.Absorption(hz, phase, delay), from, to);
        return height > needed ? new(hz, height) : null;
    }

    /// <summary>The best parameters so far, for a model that may have more, with one of its lines put on this peak.</summary>
    public double[] StartFor(LineModel target, int line, Solution best, WeightedFid fid, MatchedSpectrum spectrum)
    {
        var (start, moved) = (best.ParametersFor(target), target.Lines[line]);
        moved.Width.Set(start, moved.Width.At(target.Start));
        moved.Frequency.Set(start, Hz - best.OffsetHz);
        moved.Amplitude.Set(start, Height * fid.Unit / spectrum.Gain(LineValues.Of(target, moved, start, 0)));
        return start;
    }
}
