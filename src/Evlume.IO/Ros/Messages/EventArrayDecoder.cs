using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Evlume.IO.Ros.Messages;

/// <summary>The events of an EventArray: x, y, seconds, nanoseconds and polarity.</summary>
internal static class EventArrayDecoder
{
    private const int PackedBytes = 13, AlignedBytes = 16;

    /// <summary>Decodes from an event's index on, and returns how many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Decode(EventMessage message, int first, Span<Event> events)
    {
        var bytes = message.Bytes.Span;
        bool isCdr = message.Encoding != EventMessage.Ros1Array, isBigEndian = message.Encoding == EventMessage.BigEndianCdrArray;
        int stride = isCdr ? AlignedBytes : PackedBytes;
        int count = Math.Min(events.Length, (bytes.Length + stride - PackedBytes) / stride - first);
        for (int i = 0; i < count; i++)
        {
            // CDR aligns each field, not each event: after the first, x and y follow the last polarity, and the gap follows them.
            int at = (first + i) * stride;
            uint place = MemoryMarshal.Read<uint>(bytes[(isCdr && at > 0 ? at - 2 : at)..]);
            var rest = bytes.Slice(at + 4, 9);
            var (x, y, seconds, nanoseconds) =
                ((ushort)place, (ushort)(place >> 16), MemoryMarshal.Read<uint>(rest), MemoryMarshal.Read<uint>(rest[4..]));
            if (isBigEndian)
            {
                (x, y) = (BinaryPrimitives.ReverseEndianness(x), BinaryPrimitives.ReverseEndianness(y));
                (seconds, nanoseconds) =
                    (BinaryPrimitives.ReverseEndianness(seconds), BinaryPrimitives.ReverseEndianness(nanoseconds));
            }
            events[i] = new(seconds * 1_000_000L + MessageReader.Microseconds(nanoseconds), x, y, (sbyte)rest[8] > 0);
        }
        return count;
    }
}
