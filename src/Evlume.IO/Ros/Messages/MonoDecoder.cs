using System.Runtime.InteropServices;
using Evlume.IO.Binary;

namespace Evlume.IO.Ros.Messages;

/// <summary>The "mono" and "trigger" packets: 64-bit words of a level, two 16-bit fields and nanoseconds since a base.</summary>
internal sealed class MonoDecoder(bool holdsTriggers) : EventDecoder(sizeof(ulong))
{
    public long BaseNs { get; set; }

    protected override int DecodeWords(ReadOnlySpan<byte> bytes, Span<Event> events, out int wordsRead)
    {
        var words = MemoryMarshal.Cast<byte, long>(bytes);
        wordsRead = Math.Min(words.Length, events.Length);
        int count = 0;
        foreach (long word in words[..wordsRead])
        {
            long timeUs = MessageReader.Microseconds(BaseNs + (uint)word);
            ushort rowOrChannel = (ushort)(word >> 48 & 0x7FFF);
            if (holdsTriggers)
                Triggers?.Add(new(timeUs, rowOrChannel, word < 0));
            else
                events[count++] = new(timeUs, (ushort)(word >> 32), rowOrChannel, word < 0);
        }
        return count;
    }
}
