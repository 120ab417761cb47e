using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Evlume.IO.Binary;

namespace Evlume.IO.Prophesee;

/// <summary>DAT events: a 32-bit time, then x, y and polarity from the low bits up.</summary>
internal sealed class DatDecoder(string name, bool isVersion1) : EventDecoder(sizeof(ulong))
{
    private WrappingClock _clock;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int DecodeWords(ReadOnlySpan<byte> bytes, Span<Event> events, out int wordsRead)
    {
        var records = MemoryMarshal.Cast<byte, ulong>(bytes);
        wordsRead = Math.Min(records.Length, events.Length);
        records = records[..wordsRead];
        var (yShift, polarityShift, xMask, yMask, polarityMask) = isVersion1
            ? (9, 17, 0x1FFu, 0xFFu, 1u)
            : (14, 28, 0x3FFFu, 0x3FFFu, 0xFu);
        var clock = _clock;
        uint polarityBits = 0;
        for (int i = 0; i < records.Length; i++)
        {
            uint address = (uint)(records[i] >> 32), polarity = address >> polarityShift & polarityMask;
            uint x = address & xMask, y = address >> yShift & yMask;
            events[i] = new(clock.Advance((uint)records[i]), (ushort)x, (ushort)y, polarity != 0);
            polarityBits |= polarity;
        }
        _clock = clock;
        return polarityBits <= 1
            ? wordsRead
            : throw Damage.At(name, $"about {events[0].TimeUs} us", "a polarity is neither 0 nor 1");
    }
}

/// <summary>DAT triggers: a 32-bit time, then the level in the low bits and the channel in the high ones.</summary>
internal sealed class DatTriggerDecoder() : EventDecoder(sizeof(ulong))
{
    private WrappingClock _clock;

    protected override int DecodeWords(ReadOnlySpan<byte> bytes, Span<Event> events, out int wordsRead)
    {
        var records = MemoryMarshal.Cast<byte, ulong>(bytes);
        foreach (ulong record in records)
            Triggers?.Add(new(_clock.Advance((uint)record), (int)(record >> 58), (record >> 32 & 0xF) != 0));
        wordsRead = records.Length;
        return 0;
    }
}
