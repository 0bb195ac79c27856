using ReconService.Core;
using ReconService.Numerics;

namespace ReconService.Gadgets;

internal sealed record DenoiseSettings
{
    [Parameter("How many components are kept. If absent, those that stand above the noise.", Minimum = 1, Maximum = 256)]
    public int? Rank { get; init; }
}

/// <summary>Keeps the leading singular components of the matrix of voxels by time (Nguyen et al., 2013).</summary>
[Gadget("denoise", "Keeps only the few FID shapes that stand above the noise in a frame. Weak lines are biased, and error bounds become untrue.")]
internal sealed class Denoise(DenoiseSettings settings, ScanContext scan) : Transform<Spectra, Spectra>
{
    private const int LeastVoxels = 8, MostComponents = 64, Iterations = 12;

    protected override Spectra Apply(Spectra spectra)
    {
        var (rows, points) = (spectra.ChannelCount * spectra.Grid.Count, spectra.Time.Points);
        if (rows < LeastVoxels)
        {
            throw new UsageException($"denoise compares voxels and needs at least {LeastVoxels}; this scan has {rows}. Switch it off.");
        }

        var edge = settings.Rank is null ? NoiseEdge(spectra, rows) : 0;
        Component[] kept = [.. LeadingComponents.Extract(spectra.Samples.AsFloats().ToArray(), rows, points, Iterations)
            .Take(settings.Rank ?? MostComponents).TakeWhile((component, rank) => rank == 0 || component.Energy > edge)];
        var samples = new Complex32[spectra.Samples.Length];
        foreach (var component in kept)
        {
            MatrixProduct.Add(component.Weights, component.Shape, samples.AsFloats(), rows, 1, points);
        }

        scan.Report("Components kept by denoising", kept.Length, "", spectra.Frame);
        scan.Warn("The spectra are denoised: "
            + "they look cleaner than the measurement was, weak lines lean towards those of other voxels, and the usual error bounds are untrue.");
        return spectra with { Samples = samples, Treatments = spectra.Treatments | Treatments.Denoised };
    }

    // The largest squared singular value of noise with power p in each of n columns is (√p + √(λ·n))² (Marchenko and Pastur, 1967).
    // λ depends on how the voxels' noise is correlated, so it is solved for on the quiet part of the spectrum.
    private static double NoiseEdge(Spectra spectra, int rows)
    {
        var quiet = QuietBins.Of([.. Enumerable.Range(0, rows)
            .Select(row => spectra.Fid(row % spectra.Grid.Count, row / spectra.Grid.Count).AsFloats().ToArray())], out var bins);
        var floor = Math.Sqrt(ComplexVector.Energy(quiet) / bins);
        var largest = Math.Sqrt(LeadingComponents.Strongest(quiet, rows, bins, Iterations).Energy);
        return Math.Pow(floor + (largest - floor) * Math.Sqrt((double)spectra.Time.Points / bins), 2);
    }
}
