using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ReconService.Numerics;

/// <summary>
/// Discrete Fourier transforms of any length, in single precision, several at a time: one in each vector lane.
/// Forward is Σ x·exp(−2πi·k·n/N) and inverse Σ x·exp(+2πi·k·n/N); neither is scaled.
/// </summary>
internal sealed class Fft
{
    private const int CachedPlans = 256;
    private static readonly ConcurrentDictionary<int, Fft> Plans = new();

    private readonly int[] radices;
    private readonly Vector2[] roots;

    private Fft(int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(length);
        Length = length;
        roots = [.. Enumerable.Range(0, length).Select(n => Math.SinCos(2 * Math.PI * n / length))
            .Select(root => new Vector2((float)root.Cos, (float)root.Sin))];
        List<int> factors = [];
        for (var rest = length; rest > 1; rest /= factors[^1])
        {
            factors.Add(rest % 4 == 0 ? 4 : Enumerable.Range(2, rest - 1).First(factor => rest % factor == 0));
        }

        radices = [.. factors];
    }

    public int Length { get; }

    public static Fft Of(int length) =>
        Plans.TryGetValue(length, out var plan) ? plan : Plans.Count < CachedPlans ? Plans.GetOrAdd(length, new Fft(length)) : new(length);

    /// <summary>The least length from this one on that has no prime factor above 5. A factor p costs time in proportion to p.</summary>
    public static int FastLength(int least)
    {
        for (var length = Math.Max(least, 1); ; length++)
        {
            var rest = length;
            foreach (var factor in (ReadOnlySpan<int>)[2, 3, 5])
            {
                while (rest % factor == 0)
                {
                    rest /= factor;
                }
            }

            if (rest == 1)
            {
                return length;
            }
        }
    }

    /// <summary>Transforms each of the consecutive interleaved signals in place.</summary>
    public void Forward(Span<float> rows) => TransformRows(rows, inverse: false);

    /// <inheritdoc cref="Forward"/>
    public void Inverse(Span<float> rows) => TransformRows(rows, inverse: true);

    /// <summary>
    /// Transforms each column of a matrix of <see cref="Length"/> rows, each a whole number of vectors wide.
    /// Overwrites both spans, which are of one size, and returns the one that holds the result.
    /// </summary>
    public Span<float> TransformColumns(Span<float> matrix, Span<float> spare, bool inverse)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(matrix.Length % (Length * Vector<float>.Count), 0);
        var from = MemoryMarshal.Cast<float, Vector<float>>(matrix);
        var to = MemoryMarshal.Cast<float, Vector<float>>(spare[..matrix.Length]);
        var remaining = Length;
        foreach (var radix in radices)
        {
            new StockhamPass(roots, radix, remaining, from.Length / remaining, inverse).Run(from, to);
            remaining /= radix;
            var done = to;
            to = from;
            from = done;
        }

        return MemoryMarshal.Cast<Vector<float>, float>(from);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TransformRows(Span<float> rows, bool inverse)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Length % (2 * Length), 0);
        var size = Length * Vector<float>.Count;
        using var work = new Scratch(2 * size);
        var whole = rows.Length / size * size;
        for (var first = 0; first < whole; first += size)
        {
            TransformGroup(rows.Slice(first, size), work.Span, inverse);
        }

        if (whole < rows.Length)
        {
            using var padded = new Scratch(size);
            padded.Span.Clear();
            rows[whole..].CopyTo(padded.Span);
            TransformGroup(padded.Span, work.Span, inverse);
            padded.Span[..(rows.Length - whole)].CopyTo(rows[whole..]);
        }
    }

    // As many signals as there are lanes.
    private void TransformGroup(Span<float> group, Span<float> work, bool inverse)
    {
        Transposition.Apply(group, work, ComplexLanes.Count, Length);
        Transposition.Apply(TransformColumns(work[..group.Length], work[group.Length..], inverse), group, Length, ComplexLanes.Count);
    }
}
