namespace ReconService.Spectroscopy.Tests;

public sealed class SecondPoolTests
{
    [Theory]
    [InlineData(6.92, 10)]
    [InlineData(6.88, 10)]
    [InlineData(6.84, 10)]
    [InlineData(6.84, 16)]
    [InlineData(6.84, 6)]
    [InlineData(6.78, 10)]
    public void PiAndItsMeanPhAreRightWhetherOrNotThePoolsAreResolved(double acidPh, double acid)
    {
        var truth = Synthetic.Muscle(18, 10, 7.0).With(new TrueLine("Pi", Synthetic.PiPpm(acidPh), acid, 18)) with { Noise = 0.05 };

        var fit = truth.Fit();

        Assert.Equal(1, fit.Amplitude(fit.Model.Roles.Pi).Value / (10 + acid), 0.02);
        Assert.Equal((7.0 * 10 + acidPh * acid) / (10 + acid), fit.MeanPh.Value, 0.01);
    }

    [Fact]
    public void PoolsThatOverlapGetNoRowsOfTheirOwn()
    {
        var fit = (Synthetic.Muscle(18, 10, 7.0).With(new TrueLine("Pi", Synthetic.PiPpm(6.92), 10, 18)) with { Noise = 0.05 }).Fit();

        Assert.Equal(2, fit.Find("Pi")!.Lines.Count);
        Assert.DoesNotContain(fit.Compounds, compound => compound.Name.StartsWith("Pi_", StringComparison.Ordinal));
        Assert.Equal(6.96, fit.Ph.Value, 0.01);
        Assert.False(fit.MinorPh.Exists);
    }

    [Theory]
    [InlineData(40, 0)]
    [InlineData(18, 25)]
    public void OneBroadPoolStaysOneLine(double widthHz, double gaussianHz)
    {
        var muscle = Synthetic.Muscle(18, 0).With(new TrueLine("Pi", Synthetic.PiPpm(6.9), 18, widthHz));

        Assert.Single((muscle with { GaussianHz = gaussianHz, Noise = 0.05 }).Fit().Find("Pi")!.Lines);
    }
}
