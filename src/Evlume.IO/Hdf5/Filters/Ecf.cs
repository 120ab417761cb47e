using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Evlume.IO.Binary;

namespace Evlume.IO.Hdf5.Filters;

/// <summary>Prophesee's event codec: run-length times, then x, y and polarity in one of three packings.</summary>
internal static class Ecf
{
    private const uint PacksAll = 2, PacksXAndPolarity = 1;

    /// <summary>The last chunk holds fewer events than fit, and the rest of it is left as it is.</summary>
    public static void Decode(ReadOnlyMemory<byte> packed, Span<byte> plain)
    {
        var input = new FieldReader(packed);
        var events = MemoryMarshal.Cast<byte, StoredEvent>(plain);
        uint header = input.Read<uint>();
        if (header >> 2 > events.Length || packed.Length == plain.Length)
            throw new InvalidDataException("an ECF chunk is overfull, or not encoded");
        events = events[..(int)(header >> 2)];
        if (events.IsEmpty)
            return;
        ReadTimes(ref input, events);
        if ((header & PacksAll) != 0)
        {
            ReadPacked<uint>(ref input, events);
            return;
        }
        ReadRows(ref input, events);
        if ((header & PacksXAndPolarity) != 0)
        {
            ReadPacked<ushort>(ref input, events);
            return;
        }
        ReadColumns(ref input, events);
        ReadPolarities(ref input, events);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadTimes(ref FieldReader input, Span<StoredEvent> events)
    {
        long timeUs = input.Read<long>();
        for (int jumpBits = 0; !events.IsEmpty;)
        {
            int code = input.Read<byte>(), step = code >> 4, low = code & 15;
            if (step == 15)
            {
                (timeUs, jumpBits) = (timeUs + ((long)low << jumpBits), jumpBits + 4);
                continue;
            }
            (timeUs, jumpBits) = (timeUs + step, 0);
            foreach (ref var e in TakeRun(ref events, low == 15 ? input.Read<ushort>() : low))
                e.TimeUs = timeUs;
        }
    }

    /// <summary>Three words hold four values. Those of 32-bit words have a y as well as x and polarity.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadPacked<TWord>(ref FieldReader input, Span<StoredEvent> events)
        where TWord : unmanaged, System.Numerics.IBinaryInteger<TWord>
    {
        int quarter = 2 * Unsafe.SizeOf<TWord>();
        Span<uint> values = stackalloc uint[4];
        while (!events.IsEmpty)
        {
            uint a = uint.CreateTruncating(input.Read<TWord>()), b = uint.CreateTruncating(input.Read<TWord>());
            uint c = uint.CreateTruncating(input.Read<TWord>());
            values[0] = a >> quarter;
            values[1] = Low(a, quarter) | b >> (2 * quarter) << quarter;
            values[2] = Low(b, 2 * quarter) | c >> (3 * quarter) << (2 * quarter);
            values[3] = Low(c, 3 * quarter);
            var group = TakeRun(ref events, 4);
            for (int i = 0; i < group.Length; i++)
            {
                (group[i].X, group[i].Polarity) = ((ushort)Low(values[i] >> 1, 11), (short)(values[i] & 1));
                group[i].Y |= (ushort)Low(values[i] >> 12, 11);
            }
        }

        static uint Low(uint word, int bits) => word & ((1u << bits) - 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadRows(ref FieldReader input, Span<StoredEvent> events)
    {
        while (!events.IsEmpty)
        {
            int word = input.Read<ushort>();
            foreach (ref var e in TakeRun(ref events, (word & 31) == 31 ? input.Read<ushort>() : word & 31))
                e.Y = (ushort)(word >> 5);
        }
    }

    /// <summary>Each word is an x, and five bits, high first, for the five pixels after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadColumns(ref FieldReader input, Span<StoredEvent> events)
    {
        for (int i = 0; i < events.Length;)
        {
            int word = input.Read<ushort>();
            for (int step = 0; step <= 5 && i < events.Length; step++)
            {
                if (step == 0 || (word >> (5 - step) & 1) != 0)
                    events[i++].X = (ushort)((word >> 5) + step);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadPolarities(ref FieldReader input, Span<StoredEvent> events)
    {
        while (!events.IsEmpty)
        {
            int code = input.Read<byte>();
            foreach (ref var e in TakeRun(ref events, (code & 127) == 127 ? input.Read<ushort>() : code & 127))
                e.Polarity = (short)(code >> 7);
        }
    }

    private static Span<StoredEvent> TakeRun(scoped ref Span<StoredEvent> events, int length)
    {
        var run = events[..Math.Min(length, events.Length)];
        events = events[run.Length..];
        return run;
    }

    /// <summary>The 16 bytes of an item of /CD/events.</summary>
    private struct StoredEvent
    {
        public ushort X, Y;
        public short Polarity;
        public long TimeUs;
    }
}
