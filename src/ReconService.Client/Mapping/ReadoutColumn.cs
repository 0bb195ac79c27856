using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Google.Protobuf.Collections;
using Google.Protobuf.Reflection;
using ReconService.Core;
using static ReconService.Client.V1.Readouts;

namespace ReconService.Client;

/// <summary>One list of the Readouts message, and the place in a readout's header that it fills.</summary>
internal abstract class ReadoutColumn(int fieldNumber, int offset, int width)
{
    /// <summary>The offsets are those of MRD's AcquisitionHeader.</summary>
    public static ReadoutColumn[] All { get; } =
    [
        new Of<ulong, ulong>(FlagsFieldNumber, 2),
        new Of<uint, uint>(MeasurementUidFieldNumber, 10),
        new Of<uint, uint>(ScanCounterFieldNumber, 14),
        new Of<uint, uint>(TimeStampFieldNumber, 18),
        new Of<uint, uint>(PhysiologyTimeStampsFieldNumber, 22, width: 3),
        new Of<uint, ushort>(AvailableChannelsFieldNumber, 36),
        new Of<ulong, ulong>(ChannelMaskFieldNumber, 40, width: 16),
        new Of<uint, ushort>(DiscardBeforeFieldNumber, 168),
        new Of<uint, ushort>(DiscardAfterFieldNumber, 170),
        new Of<uint, ushort>(CentreSampleFieldNumber, 172),
        new Of<uint, ushort>(EncodingSpaceFieldNumber, 174),
        new Of<uint, ushort>(LineFieldNumber, 242),
        new Of<uint, ushort>(PartitionFieldNumber, 244),
        new Of<uint, ushort>(AverageFieldNumber, 246),
        new Of<uint, ushort>(SliceFieldNumber, 248),
        new Of<uint, ushort>(ContrastFieldNumber, 250),
        new Of<uint, ushort>(PhaseFieldNumber, 252),
        new Of<uint, ushort>(RepetitionFieldNumber, 254),
        new Of<uint, ushort>(SetFieldNumber, 256),
        new Of<uint, ushort>(SegmentFieldNumber, 258),
        new Of<uint, ushort>(UserCountersFieldNumber, 260, width: 8),
        new Of<int, int>(UserIntegersFieldNumber, 276, width: 8),
        new Of<float, float>(UserFloatsFieldNumber, 308, width: 8),
    ];

    /// <summary>The bytes of a header that this column fills.</summary>
    public abstract Range Place { get; }

    private FieldDescriptor Field { get; } = Descriptor.FindFieldByNumber(fieldNumber);

    private int Offset => offset;

    private int Width => width;

    /// <summary>Appends an entry for each of these readouts.</summary>
    public abstract void Gather(ReadoutBatch batch, int first, int count, Wire.Readouts message);

    /// <summary>Entries in the message's list: 0, 1 for all readouts, or one for each.</summary>
    public abstract int CountEntries(Wire.Readouts message);

    /// <summary>Copies entries, from <paramref name="first"/> on, into headers that lie <paramref name="stride"/> bytes apart.</summary>
    public abstract void Scatter(Wire.Readouts message, int first, Span<byte> headers, int stride);

    public static Span<byte> BytesOf(Readout readout) => MemoryMarshal.AsBytes(new Span<ReadoutHeader>(ref readout.Header));

    private sealed class Of<TSent, TStored>(int fieldNumber, int offset, int width = 1) : ReadoutColumn(fieldNumber, offset, width)
        where TSent : struct, INumberBase<TSent>
        where TStored : struct, INumberBase<TStored>
    {
        public override Range Place => Offset..(Offset + Width * Unsafe.SizeOf<TStored>());

        public override void Gather(ReadoutBatch batch, int first, int count, Wire.Readouts message)
        {
            var list = ListOf(message);
            for (var i = first; i < first + count; i++)
            {
                foreach (var value in MemoryMarshal.Cast<byte, TStored>(BytesOf(batch[i])[Place]))
                {
                    list.Add(TSent.CreateTruncating(value));
                }
            }
        }

        public override int CountEntries(Wire.Readouts message) =>
            ListOf(message).Count is var values && (values == 0 || values == Width || values == (long)Width * message.Count)
                ? values / Width
                : throw new ReconException(
                    $"Readouts.{Field.Name} holds {values} values, "
                    + $"but must hold none, {Width} for all readouts, or {Width} for each of the {message.Count}.");

        public override void Scatter(Wire.Readouts message, int first, Span<byte> headers, int stride)
        {
            var list = ListOf(message);
            for (int at = Offset, next = first * Width; at < headers.Length; at += stride)
            {
                for (var i = 0; i < Width; i++)
                {
                    var value = list[next++];
                    var stored = TStored.CreateTruncating(value);
                    MemoryMarshal.Write(headers[(at + i * Unsafe.SizeOf<TStored>())..], stored);
                    if (!TSent.CreateTruncating(stored).Equals(value))
                    {
                        throw TooLarge(value);
                    }
                }
            }
        }

        private ReconException TooLarge(TSent value) => new($"Readouts.{Field.Name} holds {value}, but must be below 65536.");

        private RepeatedField<TSent> ListOf(Wire.Readouts message) => (RepeatedField<TSent>)Field.Accessor.GetValue(message);
    }
}
