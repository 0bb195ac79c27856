using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ReconService.Numerics;

/// <summary>Kernels on single-precision complex vectors, stored as interleaved real and imaginary parts.</summary>
internal static class ComplexVector
{
    /// <summary>Σ |x|².</summary>
    public static double Energy(ReadOnlySpan<float> x) => x.IsEmpty ? 0 : TensorPrimitives.SumOfSquares(x);

    /// <summary>Σ conj(a)·b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Complex Dot(ReadOnlySpan<float> a, ReadOnlySpan<float> b)
    {
        var left = MemoryMarshal.Cast<float, Vector<float>>(a);
        var right = MemoryMarshal.Cast<float, Vector<float>>(b[..a.Length]);
        Vector<float> straight = default, crossed = default;
        for (var i = 0; i < left.Length; i++)
        {
            straight = ComplexLanes.MultiplyAdd(left[i], right[i], straight);
            crossed = ComplexLanes.MultiplyAdd(ComplexLanes.Swap(left[i]), right[i], crossed);
        }

        var sum = new Complex(Vector.Sum(straight), Vector.Dot(crossed, ComplexLanes.Signs));
        for (var i = left.Length * Vector<float>.Count; i < a.Length; i += 2)
        {
            sum += new Complex(a[i], -a[i + 1]) * new Complex(b[i], b[i + 1]);
        }

        return sum;
    }

    /// <summary>destination = factor·x. The two may be the same span.</summary>
    public static void Scale(ReadOnlySpan<float> x, Complex factor, Span<float> destination) => Scale(x, factor, destination, add: false);

    /// <summary>sum += factor·x.</summary>
    public static void AddScaled(ReadOnlySpan<float> x, Complex factor, Span<float> sum) => Scale(x, factor, sum, add: true);

    /// <summary>destination = a·b, element by element. It may be the same span as either.</summary>
    public static void Multiply(ReadOnlySpan<float> a, ReadOnlySpan<float> b, Span<float> destination) => Multiply(a, b, destination, add: false);

    /// <summary>sum += a·b, element by element.</summary>
    public static void AddProduct(ReadOnlySpan<float> a, ReadOnlySpan<float> b, Span<float> sum) => Multiply(a, b, sum, add: true);

    /// <summary>sums[n] += |x[n]|².</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddSquaredMagnitudes(ReadOnlySpan<float> x, Span<float> sums)
    {
        static Vector<ulong> Powers(Vector<float> v) => Vector.AsVectorUInt64(v * v + ComplexLanes.Swap(v * v));
        var from = MemoryMarshal.Cast<float, Vector<float>>(x[..(2 * sums.Length)]);
        var to = MemoryMarshal.Cast<float, Vector<float>>(sums);
        for (var i = 0; i < to.Length; i++)
        {
            to[i] += Vector.AsVectorSingle(Vector.Narrow(Powers(from[2 * i]), Powers(from[2 * i + 1])));
        }

        for (var n = to.Length * Vector<float>.Count; n < sums.Length; n++)
        {
            sums[n] += x[2 * n] * x[2 * n] + x[2 * n + 1] * x[2 * n + 1];
        }
    }

    /// <summary>destination[n] = first·ratioⁿ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void FillGeometric(Complex first, Complex ratio, Span<float> destination)
    {
        // Subnormal numbers are slow, and far below what single precision can add to a sum.
        static Complex Flush(Complex value) => Math.Abs(value.Real) + Math.Abs(value.Imaginary) < 1e-18 ? 0 : value;

        // Each later block is the first times a power of the ratio, so rounding does not build up.
        var (block, leap) = (Math.Min(64, destination.Length), Complex.One);
        for (var i = 0; i < block; i += 2, leap = leap.Times(ratio))
        {
            var value = Flush(first.Times(leap));
            (destination[i], destination[i + 1]) = ((float)value.Real, (float)value.Imaginary);
        }

        var factor = leap;
        for (var start = block; start < destination.Length; start += block, factor = factor.Times(leap))
        {
            Scale(destination[..Math.Min(block, destination.Length - start)], Flush(factor), destination[start..], add: false);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scale(ReadOnlySpan<float> x, Complex factor, Span<float> destination, bool add)
    {
        var (re, im) = ((float)factor.Real, (float)factor.Imaginary);
        var (lanesRe, lanesIm) = (new Vector<float>(re), ComplexLanes.Signs * im);
        var from = MemoryMarshal.Cast<float, Vector<float>>(x);
        var to = MemoryMarshal.Cast<float, Vector<float>>(destination[..x.Length]);
        for (var i = 0; i < from.Length; i++)
        {
            var product = ComplexLanes.Times(from[i], lanesRe, lanesIm);
            to[i] = add ? to[i] + product : product;
        }

        for (var i = from.Length * Vector<float>.Count; i < x.Length; i += 2)
        {
            Store(x[i] * re - x[i + 1] * im, x[i] * im + x[i + 1] * re, destination[i..], add);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply(ReadOnlySpan<float> a, ReadOnlySpan<float> b, Span<float> destination, bool add)
    {
        var left = MemoryMarshal.Cast<float, Vector<float>>(a);
        var right = MemoryMarshal.Cast<float, Vector<float>>(b[..a.Length]);
        var to = MemoryMarshal.Cast<float, Vector<float>>(destination[..a.Length]);
        for (var i = 0; i < left.Length; i++)
        {
            var product = ComplexLanes.Times(left[i], right[i]);
            to[i] = add ? to[i] + product : product;
        }

        for (var i = left.Length * Vector<float>.Count; i < a.Length; i += 2)
        {
            Store(a[i] * b[i] - a[i + 1] * b[i + 1], a[i] * b[i + 1] + a[i + 1] * b[i], destination[i..], add);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(float re, float im, Span<float> place, bool add) =>
        (place[0], place[1]) = add ? (place[0] + re, place[1] + im) : (re, im);
}
