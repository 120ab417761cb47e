using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Evlume.IO.Binary;

namespace Evlume.IO.Aedat3;

/// <summary>libcaer's polarity events, as AEDAT 3.1 and its ROS driver store them: an address, then 31 bits of time.</summary>
internal sealed class LibcaerDecoder() : EventDecoder(sizeof(ulong))
{
    private long _baseUs;
    private int _lastUs;

    /// <summary>Starts a packet whose times count from a base.</summary>
    public void Begin(long baseUs) => (_baseUs, _lastUs) = (baseUs, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int DecodeWords(ReadOnlySpan<byte> bytes, Span<Event> events, out int wordsRead)
    {
        var records = MemoryMarshal.Cast<byte, ulong>(bytes);
        wordsRead = Math.Min(records.Length, events.Length);
        int count = 0;
        foreach (ulong record in records[..wordsRead])
        {
            bool isValid = (record & 1) != 0;
            if (!isValid)
                continue;
            int timeUs = (int)(record >> 32) & int.MaxValue;
            if (_lastUs - timeUs > 1 << 30)
                _baseUs += 1L << 31;
            _lastUs = timeUs;
            events[count++] = new(
                _baseUs + timeUs, (ushort)(record >> 17 & 0x7FFF), (ushort)(record >> 2 & 0x7FFF), (record & 2) != 0);
        }
        return count;
    }
}
