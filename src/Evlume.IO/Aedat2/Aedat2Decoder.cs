using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Evlume.IO.Binary;

namespace Evlume.IO.Aedat2;

/// <summary>How a jAER file's addresses map to pixels.</summary>
/// <param name="Width">The sensor's columns.</param>
/// <param name="Height">The sensor's rows, which addresses count from the bottom.</param>
/// <param name="IsDvs128">True for that chip's 16-bit addresses, false for a DAVIS's.</param>
/// <param name="MirrorsEvents">True when events count columns from the right, as jAER's do. Frames never do.</param>
internal readonly record struct Aedat2Layout(int Width, int Height, bool IsDvs128, bool MirrorsEvents);

/// <summary>AEDAT 2.0 records: a big-endian address and time, which are an event, a trigger, a frame sample or IMU data.</summary>
internal sealed class Aedat2Decoder(Aedat2Layout layout) : EventDecoder(RecordBytes)
{
    public const int RecordBytes = 8;

    private const uint IsSample = 1u << 31, IsOn = 1 << 11, IsExternal = 1 << 10, Dvs128External = 1 << 15;

    private WrappingClock _clock;

    /// <summary>Where frame samples go; when null they are dropped.</summary>
    public ApsAssembler? Frames { get; init; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int DecodeWords(ReadOnlySpan<byte> bytes, Span<Event> events, out int wordsRead)
    {
        var records = MemoryMarshal.Cast<byte, ulong>(bytes);
        wordsRead = Math.Min(records.Length, events.Length);
        int count = 0;
        foreach (ulong stored in records[..wordsRead])
        {
            ulong record = BinaryPrimitives.ReverseEndianness(stored);
            uint address = (uint)(record >> 32);
            long timeUs = _clock.Advance((int)record);
            int x = (int)(address >> 12 & 0x3FF), y = (int)(address >> 22 & 0x1FF), value = (int)(address & 0x3FF);
            if (layout.IsDvs128)
            {
                if (address < Dvs128External)
                    events[count++] = Place(timeUs, (int)(address >> 1 & 0x7F), (int)(address >> 8), (address & 1) == 0);
                else
                    Triggers?.Add(new(timeUs, 0, IsRising: true));
            }
            else if ((address & IsSample) != 0)
            {
                if ((address & IsOn) == 0)
                    Frames?.Add(timeUs, x, layout.Height - 1 - y, isSignal: (address & IsExternal) != 0, value);
            }
            else if ((address & IsExternal) == 0 || (value == 0 && (x | y) != 0))
            {
                // v2e borrows the external bit to label the noise among its events.
                events[count++] = Place(timeUs, x, y, (address & IsOn) != 0);
            }
            else
            {
                Triggers?.Add(new(timeUs, 0, IsRising: value != 2));
            }
        }
        return count;
    }

    /// <summary>An address off the sensor wraps to a large coordinate, and so stays off it.</summary>
    private Event Place(long timeUs, int x, int y, bool isOn) =>
        new(timeUs, (ushort)(layout.MirrorsEvents ? layout.Width - 1 - x : x), (ushort)(layout.Height - 1 - y), isOn);
}
