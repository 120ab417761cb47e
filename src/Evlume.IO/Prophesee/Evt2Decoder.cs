using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Evlume.IO.Binary;

namespace Evlume.IO.Prophesee;

/// <summary>EVT2: 32-bit words, of which types 0 and 1 are one OFF or ON event.</summary>
internal sealed class Evt2Decoder() : EventDecoder(sizeof(uint))
{
    private readonly Evt2Clock _clock = new();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int DecodeWords(ReadOnlySpan<byte> bytes, Span<Event> events, out int wordsRead)
    {
        var words = MemoryMarshal.Cast<byte, uint>(bytes);
        wordsRead = Math.Min(words.Length, events.Length);
        long baseUs = _clock.BaseUs;
        int count = 0;
        foreach (uint word in words[..wordsRead])
        {
            if (word >> 28 > 1)
            {
                _clock.Apply(word, Triggers);
                baseUs = _clock.BaseUs;
            }
            else if (baseUs >= 0)
            {
                uint lowUs = word >> 22 & 0x3F, x = word >> 11 & 0x7FF, y = word & 0x7FF;
                events[count++] = new(baseUs + lowUs, (ushort)x, (ushort)y, word >> 28 != 0);
            }
        }
        return count;
    }
}
