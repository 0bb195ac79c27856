using static ReconService.Spectroscopy.Tests.FitChecks;

namespace ReconService.Spectroscopy.Tests;

public sealed class BuiltInPriorTests
{
    [Theory]
    [InlineData(-90)]
    [InlineData(70)]
    public void LiverNeedsNoPCr(double offsetHz)
    {
        TrueLine[] others = [new("Pi", Synthetic.PiPpm(7.3), 1.6, 30), new("GPC", 2.76, 3.3, 30),
            new("GPE", 3.2, 3.6, 30), new("PC", 6.33, 1.3, 30), new("PE", 6.78, 1.2, 30)];
        var truth = new Synthetic([.. others, .. Synthetic.Atp(2.7, 40)]) { Noise = 0.005, OffsetHz = offsetHz, PhaseDeg = 130 };

        var fit = truth.Fit(PriorLibrary.BuiltIn("liver"));

        AssertAmplitudes(truth, fit, 0.01);
        Assert.Equal(7.3, fit.Ph.Value, 0.005);
        Assert.Equal(offsetHz, fit.FieldHz, 0.2);
    }

    [Theory]
    [InlineData(2.76, 3.2)]
    [InlineData(2.95, 3.5)]
    public void BrainAllowsForTheShiftsOfEitherSource(double gpcPpm, double gpePpm)
    {
        TrueLine[] others = [new("PCr", 0, 3, 14), new("Pi", 4.8, 1, 20), new("GPC", gpcPpm, 1.2, 20),
            new("GPE", gpePpm, 0.8, 20), new("PE", 6.78, 1.6, 20)];
        var truth = new Synthetic([.. others, .. Synthetic.Atp(2.5, 26)]) { Noise = 0.003, OffsetHz = 60, Time = new(256, 1 / 2410.0, 2e-3) };

        var fit = truth.Fit(PriorLibrary.BuiltIn("brain"));

        AssertAmplitudes(truth, fit, 0.02);
        Assert.Equal(1e3 * Math.Pow(10, Math.Log10(Math.Pow(2.48, 0.42) / Math.Pow(0.36, 0.84)) - 4.24), fit.Magnesium.Value, 0.002);
    }

    [Fact]
    public void HeartHasNoPh()
    {
        var truth =
            new Synthetic([new("PCr", 0, 9, 20), new("DPG_2P", 5.3, 2, 40), new("DPG_3P", 6.3, 2, 40), .. Synthetic.Atp(5, 30)]) { Noise = 0.01 };

        var fit = truth.Fit(PriorLibrary.BuiltIn("heart"));

        AssertAmplitudes(truth, fit, 0.01);
        Assert.False(fit.Ph.Exists);
    }

    [Theory]
    [InlineData(0, 3)]
    [InlineData(5.2, 40)]
    public void PhosphateIsFoundOnResonanceOrAtItsShift(double ppm, double widthHz)
    {
        var truth = new Synthetic([new("Pi", ppm, 50, widthHz)]) { Noise = 0.1, PhaseDeg = -100, OffsetHz = -100 };
        AssertAmplitudes(truth, truth.Fit(PriorLibrary.BuiltIn("phosphate")), 0.005);
    }

    [Fact]
    public void ProtonSingletsAreFittedBesideWater()
    {
        var truth = new Synthetic([new("NAA", 2.01, 12, 9), new("Cr", 3.03, 8, 9), new("Cho", 3.2, 6, 9)])
        {
            Spectrometer = new("1H", 297.2, 4.65),
            Time = new(1024, 1 / 3000.0, 0),
            Noise = 0.05,
            OffsetHz = 25,
        };

        AssertAmplitudes(truth, truth.With(new TrueLine("water", 4.65, 3000, 12)).Fit(PriorLibrary.Usual("1H")), 0.01);
    }
}
