using ReconService.Numerics;

namespace ReconService.Spectroscopy;

/// <summary>Quantities of a solution with their Cramér-Rao bounds, √(∇qᵀ·C·∇q), which respect the ties (Cavassila et al., 2001).</summary>
internal sealed class FitBounds(Solution solution, Covariance covariance)
{
    private readonly LineModel model = solution.Model;
    private readonly LineValues[] lines = solution.Lines;

    /// <summary>The sum of the squared residuals, in the unit of the <see cref="WeightedFid"/>.</summary>
    public double Cost { get; } = solution.Cost;

    /// <summary>The two lines of a split Pi, the larger first, if they can be told apart; otherwise none.</summary>
    public int[] Pools { get; } = solution is { Model.SplitLine: { } line, HasMergedPools: false }
        ? [.. new[] { line, solution.Lines.Length - 1 }.OrderByDescending(k => solution.Lines[k].Amplitude)]
        : [];

    /// <summary>The sum of some lines' amplitudes.</summary>
    public Estimate Amplitude(int[] members)
    {
        Span<double> gradient = stackalloc double[model.Count];
        return new(AddAmplitudes(members, 1, gradient), covariance.Deviation(gradient));
    }

    public Estimate Ratio(int[] numerator, int[] denominator)
    {
        Span<double> gradient = stackalloc double[model.Count];
        var below = denominator.Sum(k => lines[k].Amplitude);
        var ratio = AddAmplitudes(numerator, 1 / below, gradient) / below;
        AddAmplitudes(denominator, -ratio / below, gradient);
        return new(ratio, covariance.Deviation(gradient));
    }

    /// <summary>The centre of some lines, weighted by their amplitudes.</summary>
    public double CentreHz(int[] members) => AddCentre(members, 0, stackalloc double[model.Count]);

    /// <summary>From the centre of the reference lines to that of the others.</summary>
    public Estimate DistancePpm(int[] members, int[] reference)
    {
        Span<double> gradient = stackalloc double[model.Count];
        var (hz, mhz) = (AddCentre(members, 1, gradient) - AddCentre(reference, -1, gradient), model.Spectrometer.FrequencyMhz);
        return new(hz / mhz, covariance.Deviation(gradient) / mhz);
    }

    private static void Add(Slot slot, double weight, Span<double> gradient)
    {
        if (slot.IsFree)
        {
            gradient[slot.Parameter] += weight * slot.Factor;
        }
    }

    private double AddAmplitudes(int[] members, double weight, Span<double> gradient)
    {
        var sum = 0.0;
        foreach (var k in members)
        {
            sum += lines[k].Amplitude;
            Add(model.Lines[k].Amplitude, weight, gradient);
        }

        return sum;
    }

    private double AddCentre(int[] members, double weight, Span<double> gradient)
    {
        var (total, centre) = (0.0, 0.0);
        foreach (var k in members)
        {
            total += Math.Abs(lines[k].Amplitude);
        }

        foreach (var k in members)
        {
            var share = total > 0 ? Math.Abs(lines[k].Amplitude) / total : 1.0 / members.Length;
            centre += share * lines[k].Hz;
            Add(model.Lines[k].Frequency, weight * share, gradient);
        }

        foreach (var k in members)
        {
            Add(model.Lines[k].Amplitude, total > 0 ? weight * double.CopySign(1, lines[k].Amplitude) * (lines[k].Hz - centre) / total : 0, gradient);
        }

        return centre;
    }
}
