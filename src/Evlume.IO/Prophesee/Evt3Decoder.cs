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

        int count = 0;
        while (i < words.Length && count <= events.Length - Burst)
        {
            int type = words[i] >> 12, value = words[i] & 0xFFF;
            if (type == Row || (IsCommon(type) && _row != NoRow))
            {
                // No word of a run holds more than one event, so the run cannot outgrow the buffer.
                var run = words.Slice(i, Math.Min(words.Length - i, events.Length - count));
                var (taken, decoded) = DecodeCommon(run, ref events[count]);
                (i, count) = (i + taken, count + decoded);
                continue;
            }
            i++;
            if (type == VectorBase)
            {
                (_vectorX, _vectorIsOn) = (value & 0x7FF, value >= 0x800);

                // Sensors follow it with 12, 12 and 8 bits, which as one mask cost one unpredictable loop instead of three.
                if (words[i..] is [var first, var second, var third, ..]
                    && (first >> 12, second >> 12, third >> 12) is (Vector12, Vector12, Vector8))
                {
                    count += Fire(first & 0xFFFu | (second & 0xFFFu) << 12 | (uint)third << 24, 32, events[count..]);
                    i += 3;
                }
            }
            else if (type is Vector12 or Vector8)
            {
                count += Fire((uint)value & (type == Vector12 ? 0xFFFu : 0xFFu), type == Vector12 ? 12 : 8, events[count..]);
            }
            else
            {
                Apply(type, value);
            }
        }
        wordsRead = i;
        return count;
    }

    private static bool IsCommon(int type) => ((1 << Row | 1 << Single | 1 << TimeLow) >> type & 1) != 0;

    /// <summary>
    /// Rows, single pixels and low times are most words, in an order that no branch predictor can learn. So each of them
    /// writes an event, only a single pixel keeps it, and the state is chosen by masks of all ones or all zeros.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private (int Words, int Events) DecodeCommon(ReadOnlySpan<ushort> words, ref Event events)
    {
        long highUs = _highUs;
        int low = _low, row = _row, count = 0, i = 0;
        for (; i < words.Length; i++)
        {
            int word = words[i], type = word >> 12;
            if (!IsCommon(type))
                break;
            bool isOn = Unsafe.BitCast<byte, bool>((byte)(word >> 11 & 1));
            Unsafe.Add(ref events, count) = new(highUs + low, (ushort)(word & 0x7FF), (ushort)row, isOn);
            count += ((1 << Single) >> type) & 1;
            row ^= (row ^ (word & 0x7FF)) & ((type - 1) >> 31);
            low ^= (low ^ (word & 0xFFF)) & ((Single - type) >> 31);
        }
        (_low, _row) = (low, row);
        return (i, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Fire(uint mask, int width, Span<Event> events)
    {
        int count = 0;
        for (mask = _row == NoRow ? 0 : mask; mask != 0; mask &= mask - 1)
            events[count++] = new(
                _highUs + _low, (ushort)(_vectorX + BitOperations.TrailingZeroCount(mask)), (ushort)_row, _vectorIsOn);
        _vectorX += width;
        return count;
    }

    /// <summary>Acts on a word that holds no event.</summary>
    private void Apply(int type, int value)
    {
        if (type == TimeLow)
            _low = value;
        else if (type == TimeHigh)
            _low = SetHigh(value) ? 0 : _low;
        else if (type == OtherRow)
            _row = NoRow;
        else if (type == ExternalTrigger)
            Triggers?.Add(new(_highUs + _low, value >> 8, (value & 1) != 0));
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
