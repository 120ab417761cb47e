using System.Numerics;
using System.Runtime.InteropServices;
using Evlume.IO.Binary;

namespace Evlume.IO.Ros.Messages;

/// <summary>The "libcaer_cmp" packets: 16-bit words like EVT3's, but running down columns.</summary>
internal sealed class CompactLibcaerDecoder() : EventDecoder(sizeof(ushort))
{
    private const int TimeHigh = 0, TimeLow = 1, Column = 2, Single = 3, VectorBase = 4, Vector8 = 5;

    private long _baseUs;
    private int _high, _low, _column, _vectorY;
    private bool _vectorIsOn;

    /// <summary>Starts a packet whose times count from a base.</summary>
    public void Begin(long baseUs) => (_baseUs, _high, _low) = (baseUs, 0, 0);

    protected override int DecodeWords(ReadOnlySpan<byte> bytes, Span<Event> events, out int wordsRead)
    {
        var words = MemoryMarshal.Cast<byte, ushort>(bytes);
        int count = 0, i = 0;
        for (; i < words.Length && count <= events.Length - Burst; i++)
        {
            int value = words[i] & 0xFFF;
            switch (words[i] >> 12)
            {
                case TimeHigh: _high = value; break;
                case TimeLow: _low = value; break;
                case Column: _column = value & 0x7FF; break;
                case Single: events[count++] = At(value & 0x7FF, value >= 0x800); break;
                case VectorBase: (_vectorY, _vectorIsOn) = (value & 0x7FF, value >= 0x800); break;
                case Vector8:
                    for (int mask = value & 0xFF; mask != 0; mask &= mask - 1)
                        events[count++] = At(_vectorY + BitOperations.TrailingZeroCount(mask), _vectorIsOn);
                    _vectorY += 8;
                    break;
            }
        }
        wordsRead = i;
        return count;
    }

    private Event At(int y, bool isOn) => new(_baseUs + (_high << 12) + _low, (ushort)_column, (ushort)y, isOn);
}
