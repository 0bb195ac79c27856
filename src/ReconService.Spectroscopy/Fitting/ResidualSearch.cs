namespace ReconService.Spectroscopy;

/// <summary>
/// Gets a fit out of a local minimum, by trying lines on the peaks that it has left over.
/// The spectrum always holds the best solution's residual.
/// </summary>
internal sealed class ResidualSearch
{
    private const int MostRounds = 3;

    private readonly LineModel model;
    private readonly WeightedFid fid;
    private readonly MatchedSpectrum spectrum;
    private readonly ModelSolver solver;
    private readonly int[] movable;
    private readonly (int Line, int Cover, double FoldHz)[] hidingPlaces;
    private readonly SecondFieldSearch secondField;
    private readonly SecondPoolSearch secondPool;

    public ResidualSearch(ModelSolver solver, WeightedFid fid, MatchedSpectrum spectrum)
    {
        (model, this.solver, this.fid, this.spectrum) = (solver.Model, solver, fid, spectrum);
        (secondField, secondPool) = (new(model, fid, spectrum), new(model, fid, spectrum));
        movable = [.. model.Compounds.Select(lines => lines[0]).Where(line => model.IsMovable(model.Lines[line]))];
        hidingPlaces =
        [
            .. from line in movable
               where model.Roams(model.Lines[line])
               let range = model.Range(model.Lines[line].Frequency)
               from cover in movable
               let distance = model.Lines[cover].Frequency.At(model.Start) - (range.Least + range.Most) / 2
               let folded = fid.Time.Fold(distance)
               where Math.Abs(distance) > fid.Time.BandwidthHz / 2 && Math.Abs(folded) < (range.Most - range.Least) / 2 + spectrum.FilterHz
               select (line, cover, folded - distance),
        ];
    }

    /// <summary>The best that can be made of the solver's last solution, given its start values and the height of the data's tallest peak.</summary>
    public Solution Improve(Solution first, double[] start, double tallest)
    {
        spectrum.Load(solver.Residual);
        var best = TryUnderFoldedLines(MoveStrayLines(first, tallest), start);
        return secondField.Try(best, start) ?? secondPool.Try(best) ?? best;
    }

    // A line may have settled on a neighbour's peak, and then its own is left over.
    private Solution MoveStrayLines(Solution best, double tallest)
    {
        for (var (round, before) = (0, double.NaN); round < MostRounds && best.Cost != before; round++)
        {
            before = best.Cost;
            foreach (var line in movable)
            {
                if (LeftOverPeak.Find(best, line, Math.Max(spectrum.HeightOf(best.Lines[line]) / 3, tallest / 30), spectrum) is { } peak)
                {
                    best = BetterOf(best, peak.StartFor(model, line, best, fid, spectrum));
                }
            }
        }

        return best;
    }

    // Pi under a folded β-ATP leaves no peak of its own, since the other line takes it up.
    private Solution TryUnderFoldedLines(Solution best, double[] start)
    {
        foreach (var (line, cover, foldHz) in hidingPlaces)
        {
            var (over, reachHz) = (best.Lines[cover], 2 * best.Lines[line].WidthHz + spectrum.FilterHz);
            if (spectrum.Highest(over.Hz - reachHz, over.Hz + reachHz) > LeftOverPeak.NoiseCeiling(best, spectrum))
            {
                double[] beneath = [.. start];
                model.Lines[line].Frequency.Set(beneath, over.Hz + foldHz - best.OffsetHz);
                model.Lines[line].Amplitude.Set(beneath, over.Amplitude);
                model.Lines[cover].Amplitude.Set(beneath, over.Amplitude / 2);
                best = BetterOf(best, beneath);
            }
        }

        return best;
    }

    private Solution BetterOf(Solution best, double[] start)
    {
        var other = solver.Solve(start, best.OffsetHz);
        if (!(other.Cost < best.Cost - best.Noise * best.Noise))
        {
            return best;
        }

        spectrum.Load(solver.Residual);
        return other;
    }
}
