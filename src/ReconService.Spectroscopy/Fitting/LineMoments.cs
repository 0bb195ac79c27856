using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ReconService.Numerics;

namespace ReconService.Spectroscopy;

/// <summary>
/// The sums Σ tᵖ·conj(a)·b over an FID's points, where a is a line of unit amplitude and b another, or the residual.
/// They steer a fit and give its bounds, for which single precision is enough.
/// </summary>
internal sealed class LineMoments
{
    /// <summary>Each pair has room for p from 0 to 4.</summary>
    public const int Powers = 5;

    // With less decay than this over the whole FID, the geometric sums lose too many digits.
    private const double LeastDecay = 0.02;

    private readonly WeightedFid fid;
    private readonly LineValues[] lines;
    private readonly (Complex First, Complex Ratio, Complex Fall)[] series;
    private readonly Vector<float>[][] signals;
    private readonly Vector<float>[] times;
    private readonly Complex[] sums;
    private double timesFrom = double.NaN;

    public LineMoments(WeightedFid fid, int count)
    {
        (this.fid, lines, series) = (fid, new LineValues[count], new (Complex, Complex, Complex)[count]);
        (times, sums) = (new Vector<float>[fid.Stride / Vector<float>.Count], new Complex[count * (count + 1) * Powers]);
        signals = [.. Enumerable.Range(0, count + 1).Select(_ => new Vector<float>[2 * times.Length])];
    }

    /// <summary>Notes a line of unit amplitude, whose time counts from the first point, and takes it from the residual at this size.</summary>
    public void Subtract(int k, LineValues line, double size, Span<Vector<double>> residual)
    {
        var dwell = fid.Time.DwellSeconds;
        lines[k] = line;
        series[k].First = Complex.FromPolarCoordinates(line.Amplitude, line.Phase);
        series[k].Ratio = Complex.FromPolarCoordinates(Math.Exp(-line.Alpha * dwell), 2 * Math.PI * line.Hz * dwell);
        LineKernels.Subtract(line, series[k].First, series[k].Ratio, size, fid, residual, signals[k]);
    }

    /// <summary>The sums with each line up to this one, <see cref="Powers"/> apart.</summary>
    public Span<Complex> WithEarlierLines(int line) => sums.AsSpan(line * (lines.Length + 1) * Powers, (lines.Length + 1) * Powers);

    public Complex WithResidual(int line, int power) => WithEarlierLines(line)[lines.Length * Powers + power];

    /// <summary>Computes what derivatives up to this degree in t need, where the first point is at the given time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compute(ReadOnlySpan<Vector<double>> residual, double firstSeconds, int degree)
    {
        var (narrowed, dwell, points) = (signals[^1], fid.Time.DwellSeconds, fid.Time.Points);
        for (var i = 0; i < narrowed.Length; i++)
        {
            narrowed[i] = Vector.Narrow(residual[2 * i], residual[2 * i + 1]);
        }

        var seconds = MemoryMarshal.Cast<Vector<float>, float>(times.AsSpan());
        for (var n = 0; timesFrom != firstSeconds && n < seconds.Length; n++)
        {
            seconds[n] = (float)(firstSeconds + n * dwell);
        }

        timesFrom = firstSeconds;
        Span<bool> isGeometric = stackalloc bool[lines.Length];
        for (var k = 0; k < lines.Length; k++)
        {
            var row = WithEarlierLines(k);
            series[k].Fall = Complex.FromPolarCoordinates(Math.Exp(-lines[k].Alpha * dwell * points), 2 * Math.PI * lines[k].Hz * dwell * points);
            isGeometric[k] = degree == 1 && lines[k].Beta == 0 && fid.Weights[0] == 1 && lines[k].Alpha * points * dwell > LeastDecay;
            LineKernels.Moments(signals[k], narrowed, times, row.Slice(lines.Length * Powers, degree + 1));
            for (var l = 0; l <= k; l++)
            {
                var pair = row.Slice(l * Powers, 2 * degree + 1);
                if (isGeometric[k] && isGeometric[l])
                {
                    SumGeometric(k, l, firstSeconds, pair);
                }
                else
                {
                    LineKernels.Moments(signals[k], signals[l], times, pair);
                }
            }
        }
    }

    // For Lorentzian lines the product is c·qⁿ. With S_p = Σ nᵖ·qⁿ over n < N, summing by parts gives
    // (1 − q)·S_0 = 1 − q^N, (1 − q)·S_1 = q·S_0 − N·q^N and (1 − q)·S_2 = q·(2·S_1 + S_0) − N²·q^N.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SumGeometric(int k, int l, double first, Span<Complex> pair)
    {
        var c = Complex.Conjugate(series[k].First).Times(series[l].First);
        var q = Complex.Conjugate(series[k].Ratio).Times(series[l].Ratio);
        var last = c.Times(Complex.Conjugate(series[k].Fall)).Times(series[l].Fall);
        var gap = new Complex(1 - q.Real, q.Imaginary);
        var inverse = gap.Times(1 / gap.SquaredMagnitude());
        double dwell = fid.Time.DwellSeconds, points = fid.Time.Points;
        var s0 = (c - last).Times(inverse);
        var s1 = (q.Times(s0) - last.Times(points)).Times(inverse);
        var s2 = (q.Times(s1.Times(2) + s0) - last.Times(points * points)).Times(inverse);
        pair[0] = s0;
        pair[1] = s0.Times(first) + s1.Times(dwell);
        pair[2] = s0.Times(first * first) + s1.Times(2 * first * dwell) + s2.Times(dwell * dwell);
    }
}
