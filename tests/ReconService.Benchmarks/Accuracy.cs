using System.Numerics;
using ReconService.Formats;
using ReconService.Gadgets.Tests;
using ReconService.Numerics;
using ReconService.Simulation;

namespace ReconService.Benchmarks;

/// <summary>The manual's table and picture of the default chain beside the published one.</summary>
internal static class Accuracy
{
    private const string Picture = "epsi-and-classic.svg";
    private static readonly string[] Chains = ["epsi-classic", "epsi"];
    private static readonly Faults Ghosts =
        new() { EchoSlipUs = [14, 14, -14, -14], SettlingSlipUs = 20, ShotGains = [1.06, 1, 0.94, 1], ShotPhasesDeg = [0, 5, -5, 3, 0, -3, 5, -5] };

    public static async Task RunAsync()
    {
        var (calf, folded) = (Scenes.Wide, Scenes.Small.With(p => p with { Shifts = 3, BandwidthHz = 3000, Points = 384 }));
        (string Name, Scenario Scenario)[] errors =
        [
            ("Calf protocol, perfect scanner", calf),
            ("Shifts rounded to 10 µs", calf.With(p => p with { ShiftRasterUs = 10 })),
            ("3000 Hz in 3 shifts: β-ATP folds", folded),
            ("Echoes slip by up to 34 µs; shots differ by 6 % and 5°", calf with { Faults = Ghosts }),
            ("A shot at the centre of k-space is lost", calf with { Misbehaviour = new() { Drop = [66] } }),
        ];
        Console.WriteLine("| Scan | Figure | `epsi-classic` | `epsi` |\n|---|---|---|---|");
        foreach (var (name, scenario) in errors)
        {
            Console.WriteLine(
                $"| {name} | error | {string.Join(" | ", (await BothAsync(scenario)).Select(outcome => Percent(outcome.ErrorPercent)))} |");
        }

        const int Frames = 12;
        var faint = calf.With(p => p with { Frames = Frames }).WithNoise(10) with
        {
            Compartments = [new() { Tissue = "muscle", RadiiMm = [70, 80, 60] }],
            Faults = new() { TrainPhaseDeg = 70, TrainPhaseCurveDeg = [40, -30, 0] },
        };
        var invented = (await BothAsync(faint))
            .Select(outcome => Enumerable.Range(0, Frames).Average(frame => outcome.Against(truth => truth with { Frame = frame }).InventedSignal()));
        Console.WriteLine("| Faint signal, curved phase between the trains | signal in empty voxels | "
            + $"{string.Join(" | ", invented.Select(size => $"{size:F2} σ"))} |");
        File.WriteAllText(Picture, LinePlot.ToSvg(
            Plot("Slipping echoes and uneven shots", await BothAsync(calf with { Faults = Ghosts })),
                Plot("β-ATP folded at 3000 Hz", await BothAsync(folded))));
    }

    private static string Percent(double value) => value < 0.01 ? "under 0.01 %" : $"{value:G2} %";

    private static Task<Outcome[]> BothAsync(Scenario scenario) => Task.WhenAll(Chains.Select(chain => Outcome.Of(scenario, chain: chain)));

    private static LinePlot Plot(string title, Outcome[] outcomes)
    {
        var voxel = outcomes[1].Voxels.Index().MaxBy(pair => Outcome.Energy(pair.Item.Ideal)).Index;
        PlotSeries Series(string label, Outcome outcome, Complex[] fid)
        {
            var time = outcome.Spectra.Time;
            double[] hertz = [.. Enumerable.Range(-400, 800).Select(step => step * time.BandwidthHz / 800)];
            double Size(double hz) => fid.Select((point, n) =>
                point * Math.Exp(-Math.PI * 8 * time.SecondsAt(n)) * Cycles.Turn(-hz * time.SecondsAt(n))).Aggregate(Complex.Add).Magnitude;
            return new(label, [.. hertz.Select(outcome.Spectra.Spectrometer.ToPpm)], [.. hertz.Select(hz => 100 * time.DwellSeconds * Size(hz))]);
        }

        PlotSeries[] series = [.. outcomes.Zip(Chains, (outcome, chain) => Series(chain, outcome, outcome.Voxels.ElementAt(voxel).Found)).Reverse()];
        return new(title, "Chemical shift as it appears (ppm)", "Magnitude (a.u.)",
            [.. series, Series("truth", outcomes[1], outcomes[1].Voxels.ElementAt(voxel).Ideal) with { Dashed = true }])
        {
            ReverseX = true,
        };
    }
}
