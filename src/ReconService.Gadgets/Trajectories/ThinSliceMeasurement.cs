using System.Numerics;
using ReconService.Core;

namespace ReconService.Gadgets;

/// <summary>
/// The gradient from the phase of thin slices (Duyn et al., 1998): k(t) = −Δφ(t)/(2π·r), where Δφ is the phase with the gradient less that
/// without it. The set counter is 0 for off, 1 for on and 2 for inverted. Slices on both sides cancel what eddy currents do to the main field.
/// </summary>
internal sealed class ThinSliceMeasurement
{
    private const double StepUs = 2;
    private const int SettlingPeriods = 2;

    // For each slice and set, the summed turns from a sample to the next, so that channels and averages add up whatever their phases.
    private readonly Dictionary<(float DistanceMm, int Set), Complex[]> turns = [];
    private readonly ScanHeader header;
    private double dwellUs;

    public ThinSliceMeasurement(ScanHeader header)
    {
        this.header = header;
        SpacingUs = header.EchoSpacingUs ?? throw HeaderFacts.Missing(nameof(header.EchoSpacingUs));
        VoxelMm = (header.FovXMm ?? throw HeaderFacts.Missing(nameof(header.FovXMm)))
            / (header.MatrixX ?? throw HeaderFacts.Missing(nameof(header.MatrixX)));
    }

    private double SpacingUs { get; }

    private double VoxelMm { get; }

    public void Add(Readout readout)
    {
        var (head, samples) = (readout.Header, readout.Header.SampleCount);
        if ((head.Flags & (ReadoutMarks.Noise | ReadoutMarks.Dummy)) != 0 || samples < 2)
        {
            return;
        }

        dwellUs = header.DwellTimeUs ?? head.DwellTimeUs;
        var key = (MathF.Round(Vector3.Dot(head.PositionMm, head.ReadDirection), 2), head[Counter.Set]);
        var sums = turns.GetValueOrDefault(key) ?? (turns[key] = new Complex[samples - 1]);
        foreach (var channel in Enumerable.Range(0, head.ChannelCount).Except(header.IgnoredChannels))
        {
            var signal = readout.Channel(channel);
            for (var n = 0; n < Math.Min(sums.Length, samples - 1); n++)
            {
                sums[n] += (Complex)signal[n + 1] * signal[n].Conjugate();
            }
        }
    }

    /// <summary>The mean period once the gradient has settled, scaled to the nucleus that is to be imaged.</summary>
    public MeasuredTrajectory Result(string nucleus)
    {
        static double Ratio(string name) =>
            Nuclei.GyromagneticRatioMhzPerT(name) ?? throw new UsageException($"The gyromagnetic ratio of {name} is not known. Check the nucleus.");
        var (k, scale) = (CyclesPerMetre(), Ratio(nucleus) / Ratio(header.ResolveSpectrometer().Nucleus));
        var periodUs = SpacingUs * (header.Flyback == true ? 1 : 2);
        var periods = (int)Math.Min((k.Length - 3) * dwellUs, header.EchoesPerShot * SpacingUs ?? double.MaxValue) / (int)Math.Ceiling(periodUs);
        if (periods <= SettlingPeriods)
        {
            throw new ReconException($"The readouts span {Math.Max(periods, 0)} periods of the gradient, "
                + $"and at least {SettlingPeriods + 1} are needed. Record one long readout for each shot.");
        }

        var steps = (int)Math.Clamp(periodUs / StepUs, 16, 4096);
        double[] period = [.. Enumerable.Range(0, steps).Select(step => Enumerable.Range(SettlingPeriods, periods - SettlingPeriods)
            .Average(index =>
                MeasuredTrajectory.Interpolate(n => k[Math.Clamp(n, 0, k.Length - 1)], (index + (double)step / steps) * periodUs / dwellUs)))];

        // The sequence centres the swing on k = 0, and the first lobe counts as positive.
        var (mean, sign) = (period.Average(), Math.CopySign(scale, period[(int)(0.4 * SpacingUs / periodUs * steps)] - period[0]));
        var swing = (period.Max() - period.Min()) * scale * VoxelMm / 1000;
        return swing is > 0.6 and < 3
            ? new(MeasuredTrajectory.ProtocolOf(header, Nuclei.Normalise(nucleus)),
                periodUs, [.. period.Select(value => Math.Round(sign * (value - mean), 4))])
            : throw new ReconException($"The measured k swings over {swing:G2} times what the voxel size needs. "
                + "Check the nucleus, the slices' positions and the echo spacing. "
                + "The phase must turn less than half a cycle from sample to sample: if it does not, move the slices nearer the centre.");
    }

    private double[] CyclesPerMetre()
    {
        var shots = turns.Where(shot => shot.Key.Set is 1 or 2 && turns.ContainsKey((shot.Key.DistanceMm, 0)))
            .Select(shot => (shot.Key.DistanceMm, Sign: shot.Key.Set == 1 ? 1 : -1, On: shot.Value, Off: turns[(shot.Key.DistanceMm, 0)])).ToArray();
        var centreMm = shots.DistinctBy(shot => shot.DistanceMm).Count() > 1 ? shots.Average(shot => shot.DistanceMm) : 0;
        var leverage = shots.Sum(shot => Math.Pow(shot.DistanceMm - centreMm, 2));
        if (!(leverage > 0) || !(dwellUs > 0))
        {
            throw new ReconException("This is not a gradient measurement. It needs a thin slice off the centre along read, "
                + "with the gradient off (set counter 0) and on (1) or inverted (2).");
        }

        var k = new double[shots.Min(shot => Math.Min(shot.On.Length, shot.Off.Length)) + 1];
        for (var n = 1; n < k.Length; n++)
        {
            k[n] = k[n - 1] - 1000 / (2 * Math.PI * leverage) * shots.Sum(
                shot => shot.Sign * (shot.DistanceMm - centreMm) * (shot.On[n - 1] * Complex.Conjugate(shot.Off[n - 1])).Phase);
        }

        return k;
    }
}
