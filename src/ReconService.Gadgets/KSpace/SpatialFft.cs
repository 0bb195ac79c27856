using ReconService.Core;

namespace ReconService.Gadgets;

internal sealed record SpatialFftSettings
{
    [Parameter("Mirror along read, if a phantom shows that the scanner's k runs the other way.")]
    public bool FlipRead { get; init; }

    [Parameter("Mirror along phase.")]
    public bool FlipPhase { get; init; }

    [Parameter("Mirror along partition.")]
    public bool FlipSlice { get; init; }
}

[Gadget("fft", "Transforms k-space to voxels, at each sample's own k, and takes out oversampling.", Emits = [typeof(VoxelTrains)])]
internal sealed class SpatialFft(SpatialFftSettings settings, ScanContext scan) : IGadget<KSpace>
{
    public void Process(KSpace frame, IGadgetOutput output)
    {
        frame.Require(KSpaceStage.DelayCorrected, "fft");
        frame.Reference?.Release();
        if (frame.IsHead)
        {
            return;
        }

        if (frame.Head is { } head)
        {
            frame.Rows.Join(head.Rows);
        }

        var (encoding, targets) = (frame.Layout.Encoding, frame.Targets);
        var lineBytes = 8.0 * frame.Rows.Trains * frame.Rows.Channels * targets[0].Voxels * frame.Rows.Stride;
        RowStore.CheckArraySize(lineBytes, "One line of voxels");
        scan.CheckMemory(lineBytes * Math.Max(targets[1].Voxels, encoding.Phase.Steps)
            * Math.Max(targets[2].Voxels, encoding.Partition.Steps) * encoding.Slices, "its voxels");

        var rows = AlongRead(frame);
        rows = AcrossLines(rows, Transform(encoding.Phase.Positions(), encoding.Phase, targets[1], settings.FlipPhase), 1, frame.Time.Points);
        rows = AcrossLines(rows, Transform(encoding.Partition.Positions(), encoding.Partition, targets[2], settings.FlipSlice),
            targets[1].Voxels, frame.Time.Points);
        var linesPerSlice = rows.Lines / encoding.Slices;
        foreach (var stack in SliceStack.Of(frame.Layout, targets))
        {
            output.Emit(new VoxelTrains
            {
                Rows = rows.Take([.. stack.Slices.SelectMany(slice => Enumerable.Range(slice * linesPerSlice, linesPerSlice))]),
                Grid = stack.Grid,
                Series = stack.Series,
                HasSeparateSlices = stack.Slices.Count > 1,
                Interpolation = [targets[0].Voxels / encoding.Read.WidthK,
                    targets[1].Voxels / encoding.Phase.WidthK, targets[2].Voxels / encoding.Partition.WidthK],
                Time = frame.Time,
                Spectrometer = frame.Layout.Spectrometer,
                Frame = frame.Frame,
                FrameSeconds = frame.FrameSeconds,
            });
        }
    }

    private static AxisTransform Transform(double[] positions, EncodingAxis axis, AxisTarget target, bool flip) =>
        new([.. positions.Select(k => flip ? -k : k)], axis.WidthK, target);

    private RowStore AlongRead(KSpace frame)
    {
        var (source, voxels) = (frame.Rows, frame.Targets[0].Voxels);
        AxisTransform[] transforms =
            [.. frame.ReadPositions.Select(positions => Transform(positions, frame.Layout.Encoding.Read, frame.Targets[0], settings.FlipRead))];
        var result = voxels == source.Columns ? source : new(source.Lines, source.Trains, source.Channels, voxels, source.Stride);
        source.ForEachLine(line =>
        {
            for (var train = 0; train < source.Trains; train++)
            {
                double[] window = frame.Window is { } weight
                    ? [.. Enumerable.Range(0, source.Columns).Select(column => weight(line, train, column))]
                    : [];
                for (var channel = 0; channel < source.Channels; channel++)
                {
                    transforms[train].Apply(
                        column => source.Row(line, train, channel, column), x => result.Row(line, train, channel, x), frame.Time.Points, window);
                }
            }

            if (result != source)
            {
                source.Release(line);
            }
        });
        return result;
    }

    // The axis's steps lie `spacing` lines apart.
    private RowStore AcrossLines(RowStore source, AxisTransform transform, int spacing, int points)
    {
        var groups = source.Lines / transform.Inputs;
        var result = transform.Outputs == transform.Inputs
            ? source
            : new(groups * transform.Outputs, source.Trains, source.Channels, source.Columns, source.Stride);
        for (var group = 0; group < groups; group++)
        {
            scan.Cancellation.ThrowIfCancellationRequested();
            int[] Lines(int count) => [.. Enumerable.Range(0, count).Select(step => (group / spacing * count + step) * spacing + group % spacing)];
            var (from, to) = (Lines(transform.Inputs), Lines(transform.Outputs));
            Array.ForEach(from, line => source.Line(line));
            Array.ForEach(to, line => result.Line(line));
            if (from.Length > 1 || to.Length > 1)
            {
                Parallel.For(0, source.RowsPerLine, row =>
                    transform.Apply(step => source.Row(from[step], row), voxel => result.Row(to[voxel], row), points, []));
            }

            if (result != source)
            {
                Array.ForEach(from, source.Release);
            }
        }

        return result;
    }
}
