using ReconService.Core;
using ReconService.Numerics;

namespace ReconService.Gadgets;

/// <summary>
/// A frame's FIDs, in k-space or in voxels. Each line is one array of trains by channels by columns by points, so that a frame
/// may exceed 2 GB and the steps can work in place.
/// </summary>
internal sealed class RowStore(int lines, int trains, int channels, int columns, int stride)
{
    private readonly ArraySegment<float>?[] blocks = new ArraySegment<float>?[lines];

    public int Lines => blocks.Length;
    public int Trains { get; } = trains;
    public int Channels { get; } = channels;
    public int Columns { get; } = columns;

    /// <summary>Room for points in each row.</summary>
    public int Stride { get; } = stride;

    /// <summary>Rows in a line; row (train·Channels + channel)·Columns + column.</summary>
    public int RowsPerLine => Trains * Channels * Columns;

    public double Bytes => 4.0 * Lines * LineFloats;

    private int LineFloats { get; } = 2 * trains * channels * columns * stride;

    public static void CheckArraySize(double bytes, string what)
    {
        if (bytes > int.MaxValue)
        {
            throw new LimitException(
                $"{what} would take {bytes / (1 << 20):N0} MiB, and at most 2,047 are possible. Check the header's sizes and the zero filling.");
        }
    }

    public bool Has(int line) => blocks[line] is not null;

    /// <summary>All rows of a line, which start as zeros. Two threads must not be the first to ask for the same line.</summary>
    public Span<float> Line(int line) => (blocks[line] ??= FloatPool.Rent(LineFloats, zeros: true)).AsSpan(0, LineFloats);

    public Span<float> Row(int line, int row) => Line(line).Slice(2 * row * Stride, 2 * Stride);

    public Span<float> Row(int line, int train, int channel, int column) => Row(line, (train * Channels + channel) * Columns + column);

    /// <summary>The rows along read of one train and channel.</summary>
    public Span<float> Plane(int line, int train, int channel) =>
        Line(line).Slice(2 * (train * Channels + channel) * Columns * Stride, 2 * Columns * Stride);

    /// <summary>Works on the lines that hold data, in parallel.</summary>
    public void ForEachLine(Action<int> work) => Parallel.For(0, Lines, line =>
    {
        if (Has(line))
        {
            work(line);
        }
    });

    /// <summary>A measure of an FID's signal: its early energy, less part of its late energy, which is mostly noise.</summary>
    public static double Signal(ReadOnlySpan<float> fid)
    {
        var length = 2 * Math.Clamp(fid.Length / 8, 1, 32);
        return Signal(fid[..length], fid[^length..]);
    }

    public static double Signal(ReadOnlySpan<float> early, ReadOnlySpan<float> late) =>
        ComplexVector.Energy(early) - 0.75 * ComplexVector.Energy(late);

    /// <summary>Copies of the rows with the most signal, strongest first, from all lines or from some.</summary>
    public float[][] Strongest(int count, Func<int, bool>? isWanted = null)
    {
        var best = new (double Signal, int Line, int Row)[Lines][];
        ForEachLine(line => best[line] = isWanted?.Invoke(line) == false ? []
            : [.. Enumerable.Range(0, RowsPerLine).Select(row => (Signal: Signal(Row(line, row)), line, row))
                .OrderByDescending(row => row.Signal).Take(count)]);
        return [.. best.SelectMany(rows => rows ?? []).OrderByDescending(row => row.Signal)
            .Take(count).Select(row => Row(row.Line, row.Row).ToArray())];
    }

    /// <summary>A copy of all lines, or of some.</summary>
    public RowStore Copy(Func<int, bool>? isWanted = null)
    {
        var copy = new RowStore(Lines, Trains, Channels, Columns, Stride);
        for (var line = 0; line < Lines; line++)
        {
            if (Has(line) && isWanted?.Invoke(line) != false)
            {
                Line(line).CopyTo((copy.blocks[line] = FloatPool.Rent(LineFloats)).Value);
            }
        }

        return copy;
    }

    /// <summary>Moves one line into a store of the same shape.</summary>
    public RowStore Split(int line)
    {
        var part = new RowStore(Lines, Trains, Channels, Columns, Stride);
        (part.blocks[line], blocks[line]) = (blocks[line], null);
        return part;
    }

    /// <summary>Moves in the lines that this store lacks from another of the same shape.</summary>
    public void Join(RowStore part)
    {
        for (var line = 0; line < Lines; line++)
        {
            (blocks[line], part.blocks[line]) = Has(line) ? (blocks[line], part.blocks[line]) : (part.blocks[line], null);
        }
    }

    /// <summary>Moves the chosen lines into a store of their own.</summary>
    public RowStore Take(IReadOnlyList<int> chosen)
    {
        var part = new RowStore(chosen.Count, Trains, Channels, Columns, Stride);
        foreach (var (index, line) in chosen.Index())
        {
            (part.blocks[index], blocks[line]) = (blocks[line], null);
        }

        return part;
    }

    public void Release(int line)
    {
        if (blocks[line] is { } block)
        {
            FloatPool.Return(block);
        }

        blocks[line] = null;
    }

    public void Release()
    {
        for (var line = 0; line < Lines; line++)
        {
            Release(line);
        }
    }
}
