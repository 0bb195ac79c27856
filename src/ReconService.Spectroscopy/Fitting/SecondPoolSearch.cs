namespace ReconService.Spectroscopy;

/// <summary>
/// Tries two lines for Pi, as fibres or muscles of different pH give. One broad line over two pools overstates their sum by up to a third.
/// The spectrum holds the residual of the best solution, before and after.
/// </summary>
internal sealed class SecondPoolSearch(LineModel model, WeightedFid fid, MatchedSpectrum spectrum)
{
    // What a second line must gain in χ², and hold of the sum.
    private const double LeastGain = 36;
    private const double LeastShare = 0.1;
    private const double MostWidthRatio = 2.5;

    // In widths of the reference line: from where one line may hide two, and how far apart two must lie that overlap.
    private const double SuspiciousWidth = 2, LeastSpread = 0.7;

    // In standard deviations: a line that is lower has too little of a shape for two to gain enough.
    private const double LeastHeight = 15;

    private ModelSolver? solver;

    private ModelSolver Solver => solver ??= new(new(model.Prior, model.Settings, model.Spectrometer, model.SplittableLine), fid, spectrum.FilterHz);

    /// <summary>The solution with two pools; null if one serves.</summary>
    public Solution? Try(Solution best)
    {
        if (model.SplittableLine is not { } line)
        {
            return null;
        }

        var (pi, twin) = (best.Lines[line], model.Lines.Length);
        var isBroad = pi.WidthHz > SuspiciousWidth * ReferenceWidthHz(best) && spectrum.HeightOf(pi) > LeastHeight * best.Noise * spectrum.NoiseGain;
        var beside = LeftOverPeak.Find(best, line, spectrum.HeightOf(pi) * LeastShare / 2, spectrum);
        var both = (isBroad ? Solve(Halves(best, line), best, line) : null)
            ?? (beside is null ? null : Solve(beside.StartFor(Solver.Model, twin, best, fid, spectrum), best, line));
        if (both is not null)
        {
            spectrum.Load(Solver.Residual);
        }

        return both;
    }

    // A line on a bound, or a far broader one, has gone after something else, such as the flank of a compound that the prior lacks.
    private Solution? Solve(double[] start, Solution best, int line)
    {
        var both = Solver.Solve(start, best.OffsetHz, early => early.Cost < 0.7 * best.Cost || AreTwoPools(early, line, 0.75));
        return both.Converged && both.IsInside(line) && both.IsInside(model.Lines.Length) && AreTwoPools(both, line, 1)
            && best.Cost - both.Cost > LeastGain * both.Noise * both.Noise ? both : null;
    }

    // Two lines that together are about as wide and as high as the one.
    private double[] Halves(Solution best, int line)
    {
        var (pi, start) = (best.Lines[line], best.ParametersFor(Solver.Model));
        foreach (var (half, side) in new[] { (Solver.Model.Lines[line], -1), (Solver.Model.Lines[^1], 1) })
        {
            half.Width.Set(start, 0.45 * model.Lines[line].Width.At(best.Parameters));
            half.Frequency.Set(start, pi.Hz - best.OffsetHz + side * 0.27 * pi.WidthHz);
            half.Amplitude.Set(start, 0.4 * pi.Amplitude);
        }

        return start;
    }

    // Two overlapping lines also describe one in an uneven field, but the reference line is then as broad.
    // A strictness below 1 allows for a search that has not ended.
    private bool AreTwoPools(Solution both, int line, double strictness)
    {
        var (a, b) = (both.Lines[line], both.Lines[^1]);
        return Math.Min(a.Amplitude, b.Amplitude) > strictness * LeastShare * (a.Amplitude + b.Amplitude)
            && strictness * Math.Max(a.WidthHz, b.WidthHz) < MostWidthRatio * Math.Min(a.WidthHz, b.WidthHz)
            && (both.Resolution(line, model.Lines.Length) > strictness || Math.Abs(a.Hz - b.Hz) > strictness * LeastSpread * ReferenceWidthHz(both));
    }

    private double ReferenceWidthHz(Solution solution) => solution.Lines[model.Compounds[model.Roles.Reference][0]].WidthHz;
}
