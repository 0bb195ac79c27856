using System.Runtime.InteropServices;
using Google.Protobuf.Reflection;
using ReconService.Core;

namespace ReconService.Client;

/// <summary>Unpacks Readouts messages into batches.</summary>
internal static class ReadoutsMapping
{
    private const int BatchBytes = 1 << 18;

    private static readonly IFieldAccessor[] Fields = [.. Wire.Readouts.Descriptor.Fields.InDeclarationOrder().Select(field => field.Accessor)];

    /// <summary>Empties a message and keeps its lists' memory.</summary>
    public static void Reset(this Wire.Readouts message)
    {
        foreach (var field in Fields)
        {
            field.Clear(message);
        }
    }

    /// <summary>The readouts from <paramref name="first"/> on. The sizes are checked before any memory is taken.</summary>
    public static IEnumerable<ReadoutBatch> ToBatches(this Wire.Readouts message, int first, ScanLimits limits)
    {
        var shared = CheckedHeader(message, limits);
        List<ReadoutColumn> varying = [];
        foreach (var column in ReadoutColumn.All)
        {
            var entries = column.CountEntries(message);
            if (entries == 1)
            {
                column.Scatter(message, 0, MemoryMarshal.AsBytes(new Span<ReadoutHeader>(ref shared)), ReadoutHeader.Size);
            }
            else if (entries > 1)
            {
                varying.Add(column);
            }
        }

        var readoutBytes = ReadoutBatch.PrefixBytes + (int)shared.PayloadBytes;
        var perBatch = Math.Max(BatchBytes / readoutBytes, 1);
        for (; first < message.Count; first += perBatch)
        {
            var batch = Fill(message, shared, first, Math.Min(perBatch, (int)message.Count - first));
            foreach (var column in varying)
            {
                column.Scatter(message, first, MemoryMarshal.AsMemory(batch.Bytes).Span[sizeof(ushort)..], readoutBytes);
            }

            yield return batch;
        }
    }

    private static ReadoutHeader CheckedHeader(Wire.Readouts message, ScanLimits limits)
    {
        if (Math.Max(message.SampleCount, Math.Max(message.ChannelCount, message.TrajectoryDimensions)) > ushort.MaxValue)
        {
            throw new ReconException("Readouts.sample_count, channel_count and trajectory_dimensions must be below 65536.");
        }

        var points = (double)message.Count * message.SampleCount;
        CheckLength("samples", message.Samples.Length, 8 * points * message.ChannelCount, "8 × count × channel_count × sample_count");
        CheckLength(
            "trajectory", message.Trajectory.Length, 4 * points * message.TrajectoryDimensions, "4 × count × sample_count × trajectory_dimensions");
        if ((long)message.Count * ReadoutBatch.PrefixBytes > limits.MessageBytes)
        {
            throw new LimitException(
                $"A message claims {message.Count} readouts, over the limit on messages of {limits.MessageBytes >> 20} MiB. Send fewer in each.");
        }

        var geometry = message.Geometry;
        return new()
        {
            Version = 1,
            AvailableChannels = (ushort)message.ChannelCount,
            SampleCount = (ushort)message.SampleCount,
            ChannelCount = (ushort)message.ChannelCount,
            TrajectoryDimensions = (ushort)message.TrajectoryDimensions,
            DwellTimeUs = message.DwellTimeUs,
            PositionMm = (geometry?.PositionMm).FromWire(),
            ReadDirection = (geometry?.ReadDirection).FromWire(),
            PhaseDirection = (geometry?.PhaseDirection).FromWire(),
            SliceDirection = (geometry?.SliceDirection).FromWire(),
            TablePositionMm = (geometry?.TablePositionMm).FromWire(),
        };
    }

    private static void CheckLength(string field, int bytes, double expected, string formula)
    {
        if (bytes != expected)
        {
            throw new ReconException($"Readouts.{field} holds {bytes} bytes, but {formula} is {expected:F0}.");
        }
    }

    private static ReadoutBatch Fill(Wire.Readouts message, in ReadoutHeader shared, int first, int count)
    {
        var (trajectoryBytes, payloadBytes) = (4 * shared.SampleCount * shared.TrajectoryDimensions, (int)shared.PayloadBytes);
        var sampleBytes = payloadBytes - trajectoryBytes;
        var samples = message.Samples.Span;
        var trajectory = message.Trajectory.Span;
        ReadoutBatch batch = new(count * (ReadoutBatch.PrefixBytes + payloadBytes));

        // The first readout's prefix is repeated by long copies, which are much faster than one short copy for each.
        var all = batch.Reserve(ReadoutBatch.PrefixBytes + payloadBytes, count);
        MemoryMarshal.Write(all, ReadoutBatch.MessageId);
        MemoryMarshal.Write(all[sizeof(ushort)..], shared);
        var readoutBytes = all.Length / count;
        for (var done = readoutBytes; done < all.Length; done *= 2)
        {
            all[..Math.Min(done, all.Length - done)].CopyTo(all[done..]);
        }

        for (var i = 0; i < count; i++)
        {
            var payload = all.Slice(i * readoutBytes + ReadoutBatch.PrefixBytes, payloadBytes);
            samples.Slice((first + i) * sampleBytes, sampleBytes).CopyTo(payload[trajectoryBytes..]);
            if (trajectoryBytes > 0)
            {
                trajectory.Slice((first + i) * trajectoryBytes, trajectoryBytes).CopyTo(payload);
            }
        }

        return batch;
    }
}
