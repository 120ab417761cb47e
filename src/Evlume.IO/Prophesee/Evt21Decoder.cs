using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Evlume.IO.Binary;

namespace Evlume.IO.Prophesee;

/// <summary>EVT2.1: an EVT2 word and a mask of the 32 pixels from its x on.</summary>
/// <param name="maskComesLast">True for the "legacy" order of the two halves, false for "little".</param>
internal sealed class Evt21Decoder(bool maskComesLast) : EventDecoder(sizeof(ulong))
{
    private readonly Evt2Clock _clock = new();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int DecodeWords(ReadOnlySpan<byte> bytes, Span<Event> events, out int wordsRead)
    {
        var words = MemoryMarshal.Cast<byte, ulong>(bytes);
        int count = 0, i = 0, rotation = maskComesLast ? 32 : 0;
        for (; i < words.Length && count <= events.Length - Burst; i++)
        {
            ulong halves = BitOperations.RotateLeft(words[i], rotation);
            uint word = (uint)(halves >> 32);
            if (word >> 28 > 1)
            {
                _clock.Apply(word, Triggers);
            }
            else if (_clock.BaseUs >= 0)
            {
                long timeUs = _clock.BaseUs + (word >> 22 & 0x3F);
                var (x, y, isOn) = ((int)(word >> 11 & 0x7FF), (ushort)(word & 0x7FF), word >> 28 != 0);
                for (uint mask = (uint)halves; mask != 0; mask &= mask - 1)
                    events[count++] = new(timeUs, (ushort)(x + BitOperations.TrailingZeroCount(mask)), y, isOn);
            }
        }
        wordsRead = i;
        return count;
    }
}
