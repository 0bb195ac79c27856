using System.Numerics;
using System.Runtime.InteropServices;
using ReconService.Core;

namespace ReconService.Formats;

/// <summary>The frames that share one file. <paramref name="Shape"/> is any of them without its values, number and time.</summary>
internal sealed record FrameStack(FrameResult Shape, SortedDictionary<int, List<(long Start, long Length)>> Pieces);

/// <summary>Keeps spectra and maps on disk as they arrive, since a NIfTI file cannot be started before the number of frames is known.</summary>
internal sealed class FrameSpool(FileStream file) : IDisposable
{
    private readonly OrderedDictionary<FrameResult, FrameStack> stacks = [];
    private readonly byte[] chunk = new byte[1 << 16];

    /// <summary>Stores a frame in the form that its file has. A later one of the same shape and number replaces it.</summary>
    public void Add(FrameResult result)
    {
        var start = file.Position;
        FrameResult shape;
        if (result is Spectra spectra)
        {
            for (var channel = 0; channel < spectra.ChannelCount; channel++)
            {
                NiftiMrsWriter.WriteChannel(file, spectra, channel);
            }

            shape = spectra with { Samples = [], Frame = 0, FrameSeconds = 0 };
        }
        else
        {
            file.Write(MemoryMarshal.AsBytes(((Map)result).Values.AsSpan()));
            shape = (Map)result with { Values = [], Frame = 0, FrameSeconds = 0 };
        }

        stacks.TryAdd(shape, new(shape, []));
        stacks[shape].Pieces[result.Frame] = [(start, file.Position - start)];
    }

    /// <summary>One stack for each file. Anatomy that came slice by slice is joined into volumes.</summary>
    public IEnumerable<FrameStack> Stacks() => stacks.Values
        .GroupBy(stack => stack is { Shape: Map { Name: Map.AnatomyName, Grid.SizeZ: 1 } slice, Pieces.Count: 1 }
            ? slice with { Grid = slice.Grid with { OriginMm = default } }
            : stack.Shape)
        .SelectMany(slices => JoinSlices([.. slices.OrderBy(slice => Vector3.Dot(slice.Shape.Grid.OriginMm, slice.Shape.Grid.StepZMm))]));

    public void CopyTo(Stream target, IEnumerable<(long Start, long Length)> pieces)
    {
        foreach (var (start, length) in pieces)
        {
            file.Position = start;
            for (var left = length; left > 0; left -= chunk.Length)
            {
                var part = chunk.AsSpan(0, (int)Math.Min(left, chunk.Length));
                file.ReadExactly(part);
                target.Write(part);
            }
        }
    }

    public void Dispose() => file.Dispose();

    private static FrameStack[] JoinSlices(FrameStack[] slices)
    {
        var first = slices[0].Shape.Grid;
        var grid = first with { SizeZ = slices.Length, StepZMm = (slices[^1].Shape.Grid.OriginMm - first.OriginMm) / (slices.Length - 1) };
        var errorsMm = slices.Select((slice, z) => Vector3.Distance(slice.Shape.Grid.OriginMm, grid.PositionMm(0, 0, z)));
        var isEvenStack = slices.Length > 1 && grid.OrUnlocated().IsLocated && errorsMm.All(error => error < 0.02f * grid.StepZMm.Length());
        return isEvenStack
            ? [new(slices[0].Shape with { Grid = grid }, new() { [0] = [.. slices.SelectMany(slice => slice.Pieces.Values.Single())] })]
            : slices;
    }
}
