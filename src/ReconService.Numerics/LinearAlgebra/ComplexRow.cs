using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace ReconService.Numerics;

/// <summary>The row operations of complex matrix algorithms, in double precision.</summary>
internal static class ComplexRow
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SquaredMagnitude(this Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    /// <summary>a·b for inner loops. The operator is a call, and for a real factor also checks for infinities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Times(this Complex a, Complex b) =>
        new(a.Real * b.Real - a.Imaginary * b.Imaginary, a.Imaginary * b.Real + a.Real * b.Imaginary);

    /// <inheritdoc cref="Times(Complex, Complex)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex Times(this Complex a, double b) => new(a.Real * b, a.Imaginary * b);

    /// <summary>Σ conj(a)·b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Complex Dot(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b)
    {
        var left = Pairs(a);
        var right = Pairs(b[..a.Length]);
        Vector256<double> straight = default, crossed = default;
        for (var i = 0; i < left.Length; i++)
        {
            straight += left[i] * right[i];
            crossed += left[i] * Swap(right[i]);
        }

        var sum = new Complex(Vector256.Sum(straight), crossed[0] - crossed[1] + crossed[2] - crossed[3]);
        for (var i = 2 * left.Length; i < a.Length; i++)
        {
            sum += Complex.Conjugate(a[i]) * b[i];
        }

        return sum;
    }

    /// <summary>sum += factor·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(ReadOnlySpan<Complex> x, Complex factor, Span<Complex> sum)
    {
        var from = Pairs(x);
        var to = MemoryMarshal.Cast<Complex, Vector256<double>>(sum[..x.Length]);
        var (re, im) = (Vector256.Create(factor.Real), Vector256.Create(-1.0, 1, -1, 1) * factor.Imaginary);
        for (var i = 0; i < from.Length; i++)
        {
            to[i] += from[i] * re + Swap(from[i]) * im;
        }

        for (var i = 2 * from.Length; i < x.Length; i++)
        {
            sum[i] += factor * x[i];
        }
    }

    // Where such vectors are emulated, the scalar loops do all the work.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Vector256<double>> Pairs(ReadOnlySpan<Complex> values) =>
        Vector256.IsHardwareAccelerated ? MemoryMarshal.Cast<Complex, Vector256<double>>(values) : [];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Swap(Vector256<double> pair) => Vector256.Shuffle(pair, Vector256.Create(1, 0, 3, 2));
}
