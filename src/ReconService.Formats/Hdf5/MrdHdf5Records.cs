using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.Selections;
using ReconService.Core;

namespace ReconService.Formats;

/// <summary>
/// Turns MRD's acquisition records into readouts. A header is taken as one block of bytes, which is many times faster than
/// member by member.
/// </summary>
internal sealed class MrdHdf5Records
{
    private const int AlignedBytes = 352;

    private readonly ScanLimits limits = new();
    private readonly Action<ReadOnlySpan<byte>, Span<byte>> pack;
    private readonly bool isAligned;

    public MrdHdf5Records(IH5DataType recordType)
    {
        var head = MrdHdf5Types.Member(recordType, "head").Type;
        (pack, isAligned) = (MrdHdf5Types.Packer(head, MrdHdf5Types.ReadoutHead), head.Size == AlignedBytes);
    }

    public static H5ReadOptions Options { get; } = new(PropertyNameMapper: property => property.Name.ToLowerInvariant());

    public ReadoutBatch Read(IH5Dataset data, Selection selection) =>
        isAligned ? Read<AlignedHead>(data, selection) : Read<PackedHead>(data, selection);

    private ReadoutBatch Read<THead>(IH5Dataset data, Selection selection)
        where THead : struct
    {
        var batch = new ReadoutBatch();
        foreach (var record in data.Read<Acquisition<THead>[]>(selection))
        {
            var header = default(ReadoutHeader);
            pack(MemoryMarshal.AsBytes([record.Head]), MemoryMarshal.AsBytes(new Span<ReadoutHeader>(ref header)));
            var (trajectory, samples) = (record.Traj ?? [], record.Data ?? []);
            if (MrdFraming.CheckedPayloadBytes(in header, limits) != 4L * (trajectory.Length + samples.Length)
                || samples.Length != 2 * header.SampleCount * header.ChannelCount)
            {
                throw new InvalidDataException(
                    $"A readout claims {header.ChannelCount} channels of {header.SampleCount} samples, "
                    + $"and holds {samples.Length / 2} samples in all.");
            }

            var readout = batch.Add(header);
            trajectory.CopyTo(readout.Trajectory);
            samples.CopyTo(readout.Samples.AsFloats());
        }

        return batch;
    }

    /// <summary>As the C and Python libraries write it.</summary>
    [StructLayout(LayoutKind.Sequential, Size = ReadoutHeader.Size)]
    private struct PackedHead;

    /// <summary>With each member on its natural boundary, as Julia writes it.</summary>
    [StructLayout(LayoutKind.Sequential, Size = AlignedBytes)]
    private struct AlignedHead;

    private sealed class Acquisition<THead>
        where THead : struct
    {
        public THead Head { get; set; }

        public float[]? Traj { get; set; }

        public float[]? Data { get; set; }
    }
}
