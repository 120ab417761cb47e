using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Evlume.IO.Binary;

namespace Evlume.IO.Prophesee;

/// <summary>EVT3: 16-bit words that each change one part of the state, or fire pixels of the current row.</summary>
internal sealed class Evt3Decoder() : EventDecoder(sizeof(ushort))
{
    private const int Row = 0x0, OtherRow = 0x1, Single = 0x2, VectorBase = 0x3, Vector12 = 0x4, Vector8 = 0x5;
    private const int TimeLow = 0x6, TimeHigh = 0x8, ExternalTrigger = 0xA;

    /// <summary>A row value that no word can hold: pixels are dropped until a row is named.</summary>
    private const int NoRow = 0x1000;

    /// <summary>How far the high word may step back across a wrap, as real sensors' do, before it counts as a leap ahead.</summary>
    private const int LongestStepBack = 16;

    /// <summary>The time less its 12 low bits; negative until the first time word.</summary>
    private long _highUs = -1;
    private int _low, _row = NoRow, _vectorX;
    private bool _vectorIsOn;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int DecodeWords(ReadOnlySpan<byte> bytes, Span<Event> events, out int wordsRead)
    {
        var words = MemoryMarshal.Cast<byte, ushort>(bytes);
        int i = 0;
        while (_highUs < 0 && i < words.Length && words[i] >> 12 != TimeHigh)
            i++;

        int count = 0, low = _low, row = _row, lastStart = events.Length - Burst;
        for (; i < words.Length && count <= lastStart; i++)
        {
            int type = words[i] >> 12, value = words[i] & 0xFFF;
            if (((1 << Row | 1 << Single | 1 << TimeLow) >> type & 1) != 0)
            {
                // These three are most words, in an order that no branch predictor can learn. So each writes an event,
                // only a single pixel keeps it, and the state is chosen by masks of all ones or all zeros.
                events[count] = new(_highUs + low, (ushort)(value & 0x7FF), (ushort)(row & 0x7FF), value >= 0x800);
                count += (type == Single) & (row != NoRow) ? 1 : 0;
                row ^= (row ^ value) & (type - 1) >> 31;
                low ^= (low ^ value) & (Single - type) >> 31;
            }
            else if (type is Vector12 or Vector8)
            {
                int width = type == Vector12 ? 12 : 8;
                for (int mask = row == NoRow ? 0 : value & ((1 << width) - 1); mask != 0; mask &= mask - 1)
                    events[count++] = new(_highUs + low, (ushort)(_vectorX + BitOperations.TrailingZeroCount(mask)), (ushort)(row & 0x7FF), _vectorIsOn);
                _vectorX += width;
            }
            else if (type == VectorBase)
            {
                (_vectorX, _vectorIsOn) = (value & 0x7FF, value >= 0x800);
            }
            else if (type == TimeHigh)
            {
                low = SetHigh(value) ? 0 : low;
            }
            else if (type == OtherRow)
            {
                row = NoRow;
            }
            else if (type == ExternalTrigger)
            {
                Triggers?.Add(new(_highUs + low, value >> 8, (value & 1) != 0));
            }
        }
        (_low, _row, wordsRead) = (low, row, i);
        return count;
    }

    /// <summary>Follows the 12-bit high word, which wraps every 16.8 s.</summary>
    /// <returns>False for a repeat, which leaves the low word as it is.</returns>
    private bool SetHigh(long high)
    {
        if (_highUs < 0)
        {
            _highUs = high << 12;
            return true;
        }
        long step = high - (_highUs >> 12 & 0xFFF);
        if (step <= -0x800)
            step += 0x1000;
        else if (step >= 0x1000 - LongestStepBack && _highUs >= 1 << 24)
            step -= 0x1000;
        _highUs += step << 12;
        return step != 0;
    }
}
