using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace ReconService.Numerics;

/// <summary>Transposes single-precision complex matrices, moving each number as one 64-bit word.</summary>
internal static unsafe class Transposition
{
    /// <summary>destination[c, r] = source[r, c]. The two must not overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(ReadOnlySpan<float> source, Span<float> destination, int rows, int columns)
    {
        fixed (float* first = source[..(2 * rows * columns)], second = destination[..(2 * rows * columns)])
        {
            var from = (double*)first;
            var to = (double*)second;
            var (tiledRows, tiledColumns) = Avx.IsSupported ? (rows & ~3, columns & ~3) : (0, 0);
            for (var column = 0; column < tiledColumns; column += 4)
            {
                for (var row = 0; row < tiledRows; row += 4)
                {
                    Tile(from + (long)row * columns + column, columns, to + (long)column * rows + row, rows);
                }
            }

            for (var row = 0; row < rows; row++)
            {
                for (var column = row < tiledRows ? tiledColumns : 0; column < columns; column++)
                {
                    ((long*)to)[(long)column * rows + row] = ((long*)from)[(long)row * columns + column];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Tile(double* from, long fromStride, double* to, long toStride)
    {
        var (first, second) = (Avx.LoadVector256(from), Avx.LoadVector256(from + fromStride));
        var (third, fourth) = (Avx.LoadVector256(from + 2 * fromStride), Avx.LoadVector256(from + 3 * fromStride));
        var (upperEven, upperOdd) = (Avx.UnpackLow(first, second), Avx.UnpackHigh(first, second));
        var (lowerEven, lowerOdd) = (Avx.UnpackLow(third, fourth), Avx.UnpackHigh(third, fourth));
        Avx.Store(to, Avx.Permute2x128(upperEven, lowerEven, 0x20));
        Avx.Store(to + toStride, Avx.Permute2x128(upperOdd, lowerOdd, 0x20));
        Avx.Store(to + 2 * toStride, Avx.Permute2x128(upperEven, lowerEven, 0x31));
        Avx.Store(to + 3 * toStride, Avx.Permute2x128(upperOdd, lowerOdd, 0x31));
    }
}
