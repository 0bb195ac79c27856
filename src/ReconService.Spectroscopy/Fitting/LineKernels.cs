using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ReconService.Numerics;

namespace ReconService.Spectroscopy;

/// <summary>The inner loops of <see cref="FidProblem"/>. A signal is its real parts followed by its imaginary parts.</summary>
internal static class LineKernels
{
    // A line is followed until it has decayed by exp(−this). Further on, its products would be subnormal, and slow.
    private const double LongestDecay = 18;

    /// <summary>
    /// shape = weights·line, and residual −= size·shape. The line counts its time from the first point, and is built by recurrence.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Subtract(
        LineValues line, Complex first, Complex ratio, double size, WeightedFid fid, Span<Vector<double>> residual, Span<Vector<float>> shape)
    {
        var (lanes, dwell, half) = (Vector<double>.Count, fid.Time.DwellSeconds, shape.Length / 2);
        var (alpha, beta) = (line.Alpha * dwell, line.Beta * dwell * dwell);
        var lifetime = 2 * LongestDecay / (alpha + Math.Sqrt(alpha * alpha + 4 * beta * LongestDecay));
        var used = line.Amplitude < 1e-12 ? 0 : lifetime > 0 && lifetime < fid.Stride ? (int)Math.Ceiling(lifetime / (2 * lanes)) : half;

        // Two vectors of doubles advance side by side, and fill one of floats.
        Span<double> seeds = stackalloc double[8 * lanes];
        var step = Seed(first, ratio, beta, seeds);
        var start = MemoryMarshal.Cast<double, Vector<double>>(seeds);
        var (re0, re1, im0, im1, bell0, bell1, fall0, fall1) = (start[0], start[1], start[2], start[3], start[4], start[5], start[6], start[7]);
        var (cos, sin, minusSin) = (new Vector<double>(step.Real), new Vector<double>(step.Imaginary), new Vector<double>(-step.Imaginary));
        var (minusSize, curve) = (new Vector<double>(-size), new Vector<double>(beta == 0 ? 1 : Math.Exp(-8 * beta * lanes * lanes)));
        var weights = MemoryMarshal.Cast<double, Vector<double>>(fid.Weights.AsSpan());
        ref var weight = ref MemoryMarshal.GetReference(weights[..(2 * used)]);
        ref var real = ref MemoryMarshal.GetReference(residual[..(2 * used)]);
        ref var imaginary = ref MemoryMarshal.GetReference(residual.Slice(2 * half, 2 * used));
        ref var shapeReal = ref MemoryMarshal.GetReference(shape[..used]);
        ref var shapeImaginary = ref MemoryMarshal.GetReference(shape.Slice(half, used));
        for (nint i = 0; i < used; i++)
        {
            var (weight0, weight1) = (Unsafe.Add(ref weight, 2 * i), Unsafe.Add(ref weight, 2 * i + 1));
            if (beta != 0)
            {
                (weight0, weight1) = (weight0 * bell0, weight1 * bell1);
                (bell0, bell1) = (bell0 * fall0, bell1 * fall1);
                (fall0, fall1) = (fall0 * curve, fall1 * curve);
            }

            Unsafe.Add(ref shapeReal, i) = Take(re0 * weight0, re1 * weight1, minusSize, ref Unsafe.Add(ref real, 2 * i));
            Unsafe.Add(ref shapeImaginary, i) = Take(im0 * weight0, im1 * weight1, minusSize, ref Unsafe.Add(ref imaginary, 2 * i));
            (re0, im0) = (Vector.MultiplyAddEstimate(re0, cos, im0 * minusSin), Vector.MultiplyAddEstimate(im0, cos, re0 * sin));
            (re1, im1) = (Vector.MultiplyAddEstimate(re1, cos, im1 * minusSin), Vector.MultiplyAddEstimate(im1, cos, re1 * sin));
        }

        shape[used..half].Clear();
        shape[(half + used)..].Clear();
    }

    /// <summary>sums[p] = Σ tᵖ·conj(a)·b, for as many powers as there is room for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Moments(ReadOnlySpan<Vector<float>> a, ReadOnlySpan<Vector<float>> b, ReadOnlySpan<Vector<float>> times, Span<Complex> sums)
    {
        var half = times.Length;
        var aReal = a[..half];
        var bReal = b[..half];
        var aImaginary = a.Slice(half, half);
        var bImaginary = b.Slice(half, half);
        for (var power = 0; power < sums.Length; power += 2)
        {
            Vector<float> re0 = default, im0 = default, re1 = default, im1 = default;
            for (var i = 0; i < times.Length; i++)
            {
                var re = Vector.MultiplyAddEstimate(aReal[i], bReal[i], aImaginary[i] * bImaginary[i]);
                var im = aReal[i] * bImaginary[i] - aImaginary[i] * bReal[i];
                for (var raised = 0; raised < power; raised += 2)
                {
                    re *= times[i] * times[i];
                    im *= times[i] * times[i];
                }

                re0 += re;
                im0 += im;
                re1 = Vector.MultiplyAddEstimate(re, times[i], re1);
                im1 = Vector.MultiplyAddEstimate(im, times[i], im1);
            }

            sums[power] = new(Vector.Sum(re0), Vector.Sum(im0));
            if (power + 1 < sums.Length)
            {
                sums[power + 1] = new(Vector.Sum(re1), Vector.Sum(im1));
            }
        }
    }

    // For the first K points: the real parts, the imaginary parts, exp(−β·n²), and what that falls by over K points. Returns ratio^K.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Complex Seed(Complex first, Complex ratio, double beta, Span<double> seeds)
    {
        var (count, power) = (seeds.Length / 4, Complex.One);
        for (var n = 0; n < count; n++, power = power.Times(ratio))
        {
            var value = first.Times(power);
            (seeds[n], seeds[count + n]) = (value.Real, value.Imaginary);
            (seeds[2 * count + n], seeds[3 * count + n]) = beta == 0 ? (1, 1) : (Math.Exp(-beta * n * n), Math.Exp(-beta * count * (2 * n + count)));
        }

        return power;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Take(Vector<double> low, Vector<double> high, Vector<double> minusSize, ref Vector<double> residual)
    {
        residual = Vector.MultiplyAddEstimate(low, minusSize, residual);
        Unsafe.Add(ref residual, 1) = Vector.MultiplyAddEstimate(high, minusSize, Unsafe.Add(ref residual, 1));
        return Vector.Narrow(low, high);
    }
}
