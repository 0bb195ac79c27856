using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ReconService.Core;
using static System.Buffers.Binary.BinaryPrimitives;

namespace ReconService.Formats;

/// <summary>Finds where an MRD message ends. There is no common length field, so each kind has its own rule.</summary>
internal static class MrdFraming
{
    public const int IdBytes = 2;
    public const int ImagePrefixBytes = IdBytes + MrdImageHeader.Size + 8;

    private const int WaveformPrefixBytes = IdBytes + 40;
    private const int ArrayPrefixBytes = IdBytes + 6;

    /// <summary>Flags 53 and 54, with which Gadgetron's client replaces the samples by a packed block.</summary>
    private const ReadoutMarks Compressed = (ReadoutMarks)(3UL << 52);

    public static MrdId IdOf(ReadOnlySpan<byte> message) => (MrdId)ReadUInt16LittleEndian(message);

    /// <summary>The length of the message that starts here; or, while that is not known yet, how many of its bytes are needed to know more.</summary>
    public static int Measure(ReadOnlySpan<byte> start, ScanLimits limits) => start.Length < IdBytes ? IdBytes : IdOf(start) switch
    {
        MrdId.Acquisition => start.Length < ReadoutBatch.PrefixBytes
            ? ReadoutBatch.PrefixBytes
            : ReadoutBatch.PrefixBytes + CheckedPayloadBytes(in MemoryMarshal.AsRef<ReadoutHeader>(start[IdBytes..]), limits),
        MrdId.Close => IdBytes,
        MrdId.ConfigName => IdBytes + MrdConfigName.Bytes,
        MrdId.ConfigText or MrdId.Text => MeasureText(start, limits, IdBytes, 4, "A text"),
        MrdId.Header => MeasureText(start, limits, IdBytes, 4, "The header"),
        MrdId.Query => MeasureText(start, limits, IdBytes + 16, 8, "A query"),
        MrdId.Response => MeasureText(start, limits, IdBytes + 8, 8, "A response"),
        MrdId.DependencyReply => MeasureText(start, limits, IdBytes, 8, "A reply"),
        MrdId.Waveform => start.Length < WaveformPrefixBytes
            ? WaveformPrefixBytes
            : WaveformPrefixBytes + Within(
                4.0 * ReadUInt16LittleEndian(start[30..]) * ReadUInt16LittleEndian(start[32..]), limits.MessageBytes, "A waveform"),
        MrdId.Image => MeasureImage(start, limits),
        MrdId.Array => MeasureArray(start, limits),
        var id => throw new ReconException($"The message id {(int)id} is unknown, so the stream is damaged or is not MRD version 1."),
    };

    /// <summary>The bytes that follow a readout's header, once the header is known to be readable and within the limits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CheckedPayloadBytes(in ReadoutHeader header, ScanLimits limits) =>
        (header.Flags & Compressed) == 0 && header.ChannelCount <= limits.Channels && header.PayloadBytes <= limits.MessageBytes
            ? (int)header.PayloadBytes
            : throw Refusal(header, limits);

    private static ReconException Refusal(in ReadoutHeader header, ScanLimits limits) =>
        (header.Flags & Compressed) != 0 ? new ReconException(
            "The readouts are compressed (Gadgetron's ZFP or NHLBI compression), which cannot be read. Switch compression off in the sender.")
        : header.ChannelCount > limits.Channels ? new LimitException(
            $"A readout claims {header.ChannelCount} channels, and the limit on channels is {limits.Channels}. Check the sender, or raise the limit.")
        : TooLarge(header.PayloadBytes, limits.MessageBytes, "A readout");

    private static int MeasureText(ReadOnlySpan<byte> start, ScanLimits limits, int lengthAt, int lengthBytes, string what)
    {
        var prefixBytes = lengthAt + lengthBytes;
        if (start.Length < prefixBytes)
        {
            return prefixBytes;
        }

        var textBytes = lengthBytes == 4 ? ReadUInt32LittleEndian(start[lengthAt..]) : ReadUInt64LittleEndian(start[lengthAt..]);
        return prefixBytes + Within(textBytes, limits.TextBytes, what);
    }

    private static int MeasureImage(ReadOnlySpan<byte> start, ScanLimits limits)
    {
        if (start.Length < ImagePrefixBytes)
        {
            return ImagePrefixBytes;
        }

        var header = MemoryMarshal.Read<MrdImageHeader>(start[IdBytes..]);
        var pixelBytes = (double)header.SizeX * header.SizeY * header.SizeZ * header.Channels * ElementBytes(header.DataType);
        return MeasureText(start, limits, ImagePrefixBytes - 8, 8, "An image's description") + Within(pixelBytes, limits.MessageBytes, "An image");
    }

    private static int MeasureArray(ReadOnlySpan<byte> start, ScanLimits limits)
    {
        var prefixBytes = ArrayPrefixBytes + (start.Length < ArrayPrefixBytes ? 0 : 8 * ReadUInt16LittleEndian(start[6..]));
        if (start.Length < prefixBytes)
        {
            return prefixBytes;
        }

        double bytes = ElementBytes((MrdDataType)ReadUInt16LittleEndian(start[IdBytes..]));
        foreach (var size in MemoryMarshal.Cast<byte, ulong>(start[ArrayPrefixBytes..prefixBytes]))
        {
            bytes *= size;
        }

        return prefixBytes + Within(bytes, limits.MessageBytes, "An array");
    }

    private static int ElementBytes(MrdDataType type) => type switch
    {
        MrdDataType.UInt16 or MrdDataType.Int16 => 2,
        MrdDataType.UInt32 or MrdDataType.Int32 or MrdDataType.Float => 4,
        MrdDataType.Double or MrdDataType.ComplexFloat => 8,
        MrdDataType.ComplexDouble => 16,
        _ => throw new ReconException($"The data type {(int)type} of an image or array is unknown, so the stream is damaged."),
    };

    private static int Within(double bytes, int limit, string what) => bytes <= limit ? (int)bytes : throw TooLarge(bytes, limit, what);

    private static LimitException TooLarge(double bytes, int limit, string what) => new(
        $"{what} claims a size of {bytes:N0} bytes, and the limit is {limit >> 20} MiB, "
        + "so the stream is probably damaged. If it is not, raise the limit.");
}
