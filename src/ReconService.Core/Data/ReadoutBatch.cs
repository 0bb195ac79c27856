using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace ReconService.Core;

/// <summary>
/// Consecutive readouts, cut anywhere. The runner reuses a batch's memory once the gadgets have seen it,
/// so a gadget copies what it wants to keep.
/// </summary>
public sealed class ReadoutBatch
{
    /// <summary>MRD's message id for an acquisition.</summary>
    internal const ushort MessageId = 1008;

    /// <summary>The id and the header that precede each readout's payload.</summary>
    internal const int PrefixBytes = 2 + ReadoutHeader.Size;

    private byte[] buffer;
    private int[] starts = ArrayPool<int>.Shared.Rent(256);

    /// <summary>Creates an empty batch, which grows as needed.</summary>
    public ReadoutBatch()
        : this(1 << 16)
    {
    }

    internal ReadoutBatch(int capacityBytes)
    {
        buffer = ArrayPool<byte>.Shared.Rent(capacityBytes);
        starts[0] = 0;
    }

    /// <summary>The number of readouts.</summary>
    public int Count { get; private set; }

    /// <summary>The readouts as MRD acquisition messages, ready to be recorded or sent.</summary>
    internal ReadOnlyMemory<byte> Bytes => buffer.AsMemory(0, starts[Count]);

    /// <summary>One readout.</summary>
    public Readout this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)Count, nameof(index));
            return new(buffer.AsSpan((starts[index] + 2)..starts[index + 1]));
        }
    }

    /// <summary>Appends a readout of zeros, sized by its header, for the caller to fill before adding the next.</summary>
    public Readout Add(in ReadoutHeader header)
    {
        var message = Reserve(checked((int)(PrefixBytes + header.PayloadBytes)));
        message.Clear();
        BinaryPrimitives.WriteUInt16LittleEndian(message, MessageId);
        var readout = new Readout(message[2..]);
        readout.Header = header;
        readout.Header.Version = 1;
        readout.Header.AvailableChannels = Math.Max(header.AvailableChannels, header.ChannelCount);
        return readout;
    }

    /// <summary>Appends room for whole MRD acquisition messages of one size, id included, which the caller must fill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Span<byte> Reserve(int messageBytes, int messages = 1)
    {
        var (start, bytes) = (starts[Count], checked(messages * messageBytes));
        if (bytes > buffer.Length - start || Count + messages >= starts.Length)
        {
            Grow(ref buffer, checked(start + bytes));
            Grow(ref starts, Count + messages + 1);
        }

        for (var i = 1; i <= messages; i++)
        {
            starts[++Count] = start + i * messageBytes;
        }

        return buffer.AsSpan(start, bytes);
    }

    /// <summary>Hands the memory back to the pool. Only the batch's last owner calls this, once.</summary>
    internal void Release()
    {
        ArrayPool<byte>.Shared.Return(buffer);
        ArrayPool<int>.Shared.Return(starts);
        (buffer, starts, Count) = ([], [], 0);
    }

    private static void Grow<T>(ref T[] array, int length)
    {
        if (length > array.Length)
        {
            var larger = ArrayPool<T>.Shared.Rent(length);
            array.CopyTo(larger, 0);
            ArrayPool<T>.Shared.Return(array);
            array = larger;
        }
    }
}
