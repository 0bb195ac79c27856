using System.Buffers;
using System.Runtime.InteropServices;

namespace ReconService.Client;

/// <summary>The bytes of some values where they lie, so that a message need not copy them.</summary>
internal sealed class BytesOf<T>(ReadOnlyMemory<T> values) : MemoryManager<byte>
    where T : struct
{
    public override Span<byte> GetSpan() => MemoryMarshal.AsBytes(MemoryMarshal.AsMemory(values).Span);

    public override MemoryHandle Pin(int elementIndex = 0) => throw new NotSupportedException("Protobuf reads these bytes as a span.");

    public override void Unpin()
    {
    }

    protected override void Dispose(bool disposing)
    {
    }
}
