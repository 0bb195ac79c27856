namespace ReconService.Spectroscopy.Tests;

internal static class FitChecks
{
    public static Synthetic Resting { get; } = Synthetic.Muscle() with { Noise = 0.01 };

    public static void AssertAmplitudes(Synthetic truth, FidFit fit, double tolerance) =>
        Assert.All(truth.Lines.Select(line => line.Name).Distinct(), name =>
        {
            Assert.Equal(FitStatus.Ok, fit.Find(name)!.Status);
            Assert.Equal(1, fit.Find(name)!.Amplitude / truth.Amplitude(name), tolerance);
        });
}
