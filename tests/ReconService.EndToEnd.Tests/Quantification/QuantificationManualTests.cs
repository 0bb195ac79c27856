using System.Text.RegularExpressions;

namespace ReconService.EndToEnd.Tests;

/// <summary>Runs the worked examples of docs/quantification.md, from simulated raw data, and checks what the page says of them.</summary>
public sealed partial class QuantificationManualTests : IDisposable
{
    private static readonly string Manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "quantification.md"));

    private readonly Desk desk = new();

    [Fact]
    public async Task InternalReferenceCorrectsSaturationAndNoe()
    {
        await RunAsync("Corrections", "Internal reference");
        desk.Mean("calf-internal", "Pi").IsWithin(1, 4.5, "mmol/L");
        desk.Mean("calf-internal", "aATP").IsWithin(1, 8.2, "mmol/L");
        Assert.Equal("uncorrected", desk.Mean("calf-internal", "bATP").Status);
        Assert.Contains(desk.Map("calf-internal", "bATP_concentration_uncorrected"), float.IsFinite);
        Assert.False(File.Exists(desk["calf-internal/maps/bATP_concentration.nii.gz"]));

        await desk.RunAsync("quantify internal calf-internal --concentration 8.2 --t1 t1.csv --out with-table");
        var t1 = desk.Rows("with-table", "factors").Single(row => row["compound"].Text == "bATP" && row["factor"].Text == "T1");
        Assert.Equal((1.8, 0.09, "t1.csv"), (t1["value"].Number, t1["sd"].Number, t1["note"].Text));
    }

    [Fact]
    public async Task OnePhantomAgainstAnotherUnderASurfaceCoilWithAnotherLoad()
    {
        await RunAsync("Phantom replacement", "Inline");
        desk.Mean("bottle", "Pi").IsWithin(2, 25, "mmol/L");
        Assert.Equal(1.3, desk.Rows("bottle", "factors").Single(row => row["factor"].Text == "coil load")["value"].Number, 0.01);
        float[] counted = [.. desk.Map("bottle", "Pi_concentration").Where(float.IsFinite)];
        Assert.InRange(counted.Count(value => Math.Abs(value / 25 - 1) < 0.02), 0.95 * Math.Max(counted.Length, 100), counted.Length);
        Assert.True(File.Exists(desk["bottle/report.html"]));
        Assert.Equal(desk.Mean("bottle", "Pi").Value, desk.Mean("bottle-inline", "Pi").Value, 1e-3);

        // The published measurement was 13 % low with a window.
        await desk.RunAsync("run bottle-25.mrd --set spatial-filter.window=hamming --out subject");
        await desk.RunAsync("run bottle-15.mrd --set spatial-filter.window=hamming --out reference");
        await desk.RunAsync(
            "quantify phantom subject --phantom reference --concentration 15 --phantom-t1 1.362 --t1 Pi=1.844 --prior phosphate --out windowed");
        desk.Mean("windowed", "Pi").IsWithin(2, 25, "mmol/L");
    }

    [Fact]
    public async Task ReciprocityReturnsPCrAtThreeLoads()
    {
        await RunAsync("Reciprocity");
        desk.Mean("head/v-max", "", "V_max").IsWithin(1, 140, "V");
        desk.Mean("head", "PCr").IsWithin(3, 2.85, "mmol/L");
        foreach (var load in (double[])[0.8, 1.9])
        {
            var steam = "--with pulses.excitation=steam --with pulses.voltage-v=40,70,100,130,160,190,220";
            await desk.RunAsync($"simulate head.yaml --with receiver.load={load} --out loaded.mrd");
            await desk.RunAsync($"simulate head.yaml --with receiver.load={load} {steam} --out steam.mrd");
            await desk.RunAsync(
                "quantify reciprocity loaded.mrd --voltage-series steam.mrd "
                + "--calibration flask/reciprocity-calibration.json --prior brain --out other");
            desk.Mean("other", "PCr").IsWithin(3, 2.85, "mmol/L");
        }

        await desk.RunAsync("quantify v-max head-steam.mrd --prior brain --compound PCr --t1 PCr=4.132+-0.2 --out saturated");
        desk.Mean("saturated", "", "V_max").IsWithin(0.3, 140, "V");

        var calibrated = "quantify reciprocity head.mrd --v-max 140 --calibration flask/reciprocity-calibration.json --prior brain";
        await desk.RunAsync($"{calibrated} --csf-fraction 0.2 --csf-pi 0.5 --density 1.05 --gain 0.9 --pulse-profile PCr=0.8 --out all");
        desk.Mean("all", "PCr").IsWithin(1.5, 2.85 / (0.8 * 1.05 * 0.9 * 0.8), "mmol/kg");
        desk.Mean("all", "Pi").IsWithin(2, (1 / 0.9 - 0.2 * 0.5) / (0.8 * 1.05), "mmol/kg");
    }

    [Fact]
    public async Task T1NoeAndB1FollowFromTheirSeries()
    {
        await RunAsync("T1, NOE and B1");
        foreach (var (compound, rho, sigma) in ((string, double, double)[])[("PCr", 0.216, 0.0286), ("Pi", 0.192, 0.03), ("gATP", 0.236, 0.0278)])
        {
            desk.Mean("leg-t1", compound, "T1").IsWithin(2, 1 / rho, "s");
            desk.Mean("leg-noe", compound, "NOE_eta").IsWithin(2, 2.468 * sigma / rho, "");
            desk.Mean("leg-noe", compound, "NOE_rho").IsWithin(2, rho, "1/s");
            desk.Mean("leg-noe", compound, "NOE_sigma").IsWithin(2, sigma, "1/s");
        }

        desk.Mean("leg-b1", "", "B1").IsWithin(1, 0.85, "× nominal");
    }

    [Fact]
    public async Task WaterAgainstNaaGivesTheTemperature()
    {
        await RunAsync("Temperature");
        Assert.Equal(39.4, desk.Mean("warm", "", "temperature").Value, 0.2);
    }

    public void Dispose() => desk.Dispose();

    [GeneratedRegex(@"```(?<kind>\w+)\n(?<text>.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();

    // A block of commands is run. Any other is a file, named in its first line.
    private async Task RunAsync(params string[] headings)
    {
        var sections = Manual.Split("\n## ");
        foreach (var block in headings.SelectMany(
            heading => Block().Matches(sections.Single(text => text.StartsWith(heading + '\n', StringComparison.Ordinal)))))
        {
            var lines = block.Groups["text"].Value.Split('\n', StringSplitOptions.RemoveEmptyEntries);
            if (block.Groups["kind"].Value != "sh")
            {
                await File.WriteAllLinesAsync(desk[lines[0][2..]], lines);
                continue;
            }

            foreach (var line in lines)
            {
                await desk.RunAsync(line["recon ".Length..]);
            }
        }
    }
}
