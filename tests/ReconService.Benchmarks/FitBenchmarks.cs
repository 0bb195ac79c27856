using System.Diagnostics;
using System.Numerics;
using ReconService.Core;
using ReconService.Formats;
using ReconService.Numerics;
using ReconService.Simulation;
using ReconService.Spectroscopy;

namespace ReconService.Benchmarks;

/// <summary>The speed of AMARES and HLSVD. The peers' times are those of docs/performance.md.</summary>
internal static class FitBenchmarks
{
    private const string Example = "../shared/real/fit/simulated-brain-7t.nii.gz";
    private const string ExamplePrior = "../shared/real/prior-knowledge/brain-7t.csv";
    private const double PyAmaresMs = 353;
    private const double HlsvdProMs = 35;

    public static Task AmaresAsync()
    {
        if (File.Exists(Example))
        {
            using var source = ScanFiles.Open(Example);
            var (spectra, prior) = (source.Read().OfType<Spectra>().Single(), PriorLibrary.Load(ExamplePrior, File.ReadAllBytes)!);
            Measure("The pyAMARES example, with set-up, start values and bounds", PyAmaresMs, () =>
                new Amares(prior, new(), spectra.Time, spectra.Spectrometer).Fit(spectra.Samples));
        }
        else
        {
            Console.WriteLine($"The pyAMARES example is left out: it needs {Example}.");
        }

        var (fitter, frame) = (new FrameFitter(null, new()), CalfFrame());
        Measure($"A calf frame of {frame.Grid.Count} voxels, on all cores", null, () => fitter.Fit(frame));
        var brightest = Enumerable.Range(0, frame.Grid.Count).MaxBy(voxel => frame.Fid(voxel)[0].Magnitude);
        var full = WithNoise(frame, _ => frame.Fid(brightest).ToArray().Select(value => (Complex)value));
        Measure("The same with muscle in every voxel", null, () => fitter.Fit(full));
        return Task.CompletedTask;
    }

    public static Task HlsvdAsync()
    {
        var (time, random) = (new TimeAxis(1024, 1e-4, 0), new Random(1));
        Exponential[] lines = [.. Enumerable.Range(0, 10).Select(k => new Exponential(Complex.Exp(new(-0.002 * (k + 1), 0.55 * k - 2.5)), 1 + k))];
        Complex32[] fid = [.. Enumerable.Range(0, 1024)
            .Select(n => (Complex32)lines.Aggregate(Noise(random, 0.05), (sum, line) => sum + line.Amplitude * Complex.Pow(line.Pole, n)))];
        Measure("1024 points, 10 lines in noise, with bounds", HlsvdProMs, () => Hlsvd.Fit(fid, time, new("1H", 297.2, 4.65), 10));
        Measure("The same, asked for 20 lines", null, () => Hlsvd.Fit(fid, time, new("1H", 297.2, 4.65), 20));
        return Task.CompletedTask;
    }

    private static Complex Noise(Random random, double deviation) =>
        Complex.FromPolarCoordinates(deviation * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())), Math.Tau * random.NextDouble());

    private static Spectra CalfFrame()
    {
        var calf = Scenario.Preset("calf").Ideal();
        var empty =
            new Spectra { Grid = calf.Protocol.Grid(), Time = new(512, 1 / 4819.0, 2.3e-3), Spectrometer = new("31P", 120.29, 0), Samples = [] };
        var fids = (new Truth(calf) with { Window = Truth.Hamming }).Fids(empty.Grid, empty.Time);
        return WithNoise(empty, voxel => fids[voxel]);
    }

    // Noise that gives resting PCr a signal-to-noise ratio of about 20.
    private static Spectra WithNoise(Spectra frame, Func<int, IEnumerable<Complex>> fid)
    {
        var random = new Random(frame.Samples.Length);
        return frame with
        {
            Samples = [.. Enumerable.Range(0, frame.Grid.Count).SelectMany(fid).Select(value => (Complex32)(value + Noise(random, 0.8)))],
        };
    }

    private static void Measure(string work, double? peerMs, Action run)
    {
        for (var warming = Stopwatch.StartNew(); warming.Elapsed.TotalSeconds < 2;)
        {
            run();
        }

        var (cpu, times) = (Environment.CpuUsage.TotalTime, new List<double>());
        while (times.Count < 20 || times.Sum() < 1000)
        {
            var start = Stopwatch.GetTimestamp();
            run();
            times.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
        }

        var (median, cpuMs) = (times.Order().ElementAt(times.Count / 2), (Environment.CpuUsage.TotalTime - cpu).TotalMilliseconds / times.Count);
        Console.WriteLine($"{work}: median {median:G3} ms, {cpuMs:G3} ms of CPU"
            + (peerMs is null ? "" : $"; {peerMs / median:F0} times faster than the peer's {peerMs} ms"));
    }
}
