using System.Numerics;
using System.Runtime.CompilerServices;
using Evlume.IO.Tables;
using Evlume.IO.Text;

namespace Evlume.IO.TextEvents;

/// <summary>
/// The fast path: lines of four plain numbers, of which only the time may have a fraction. It reads eight digits at a time
/// with no branch on their count, and stops at the first line that is anything else.
/// </summary>
internal static unsafe class CleanLines
{
    // Words are loaded from up to this far before the line's end is known.
    private const int Overrun = 16;

    /// <summary>Parses lines from the start of a text, and returns how many, with the bytes that they took.</summary>
    public static int Parse(ReadOnlySpan<byte> text, byte separator, EventLayout layout, Span<Event> events, out int bytes)
    {
        // A line feed ends every scan, so no line that starts before the last one runs off the text.
        int whole = text.Length > Overrun ? text[..^Overrun].LastIndexOf((byte)'\n') + 1 : 0, count = 0;
        var (timeColumn, xColumn, yColumn, polarityColumn) = layout.Columns;
        long* values = stackalloc long[4];
        fixed (byte* first = text)
        {
            byte* line = first;
            for (; line < first + whole && count < events.Length; count++)
            {
                byte* at = line;
                for (int column = 0; column < 4 && at is not null; column++)
                {
                    at = column == timeColumn ? Time(at, layout.Unit, values + column) : Integer(at, values + column);
                    if (at is not null)
                        at = column < 3 ? PastSeparator(at, separator) : PastLineEnd(at);
                }
                if (at is null || (ulong)(values[polarityColumn] + 1) > 2)
                    break;
                events[count] = new(
                    values[timeColumn] + layout.OffsetUs, Pixel(values[xColumn] - layout.Origin), Pixel(values[yColumn] - layout.Origin),
                    values[polarityColumn] > 0);
                line = at;
            }
            bytes = (int)(line - first);
        }
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ushort Pixel(long coordinate) => (ushort)Math.Min((ulong)coordinate, ushort.MaxValue);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* PastSeparator(byte* at, byte separator) =>
        *at != separator && !(*at == '\t' && separator == ' ') ? null : at[1] == ' ' ? at + 2 : at + 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* PastLineEnd(byte* at) => *at == '\n' ? at + 1 : *at == '\r' && at[1] == '\n' ? at + 2 : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* Integer(byte* at, long* value)
    {
        int negative = *at == '-' ? 1 : 0;
        int length = Digits(at + negative, out ulong digits);
        *value = ((long)digits ^ -negative) + negative;
        return length == 0 ? null : at + negative + length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* Time(byte* at, TimeUnit unit, long* timeUs)
    {
        ulong digits = 0;
        int whole = Append(at, ref digits), fraction = 0;
        at += whole;
        if (*at == '.')
        {
            fraction = Append(++at, ref digits);
            at += fraction;
        }
        if (whole == 0 || whole + fraction > 19 || digits > long.MaxValue)
            return null;
        *timeUs = (long)digits;
        return (fraction == unit.PowerOfTen() && digits <= TimeUnits.LimitUs)
            || new ExactNumber((long)digits, -fraction).TryMicroseconds(unit, out *timeUs) ? at : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Append(byte* at, ref ulong value)
    {
        int total = 0, length;
        do
        {
            length = Digits(at + total, out ulong digits);
            value = value * (ulong)ExactNumber.PowersOfTen[length] + digits;
            total += length;
        }
        while (length == 8);
        return total;
    }

    /// <summary>The value and the count of up to eight leading digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Digits(byte* at, out ulong value)
    {
        // Digits become the bytes 0 to 9. Any other byte has its top bit set, or sets it when 0x76 is added.
        ulong word = Unsafe.ReadUnaligned<ulong>(at) ^ 0x3030303030303030;
        int length = BitOperations.TrailingZeroCount((word | (word + 0x7676767676767676)) & 0x8080808080808080) >> 3;

        // The shift pads with leading zeros. Each product then joins neighbours: digits into pairs, fours, and the eight.
        word = length == 0 ? 0 : word << (64 - 8 * length);
        word = (word * (10 * 256 + 1) >> 8) & 0x00FF00FF00FF00FF;
        word = (word * (100 * 65536 + 1) >> 16) & 0x0000FFFF0000FFFF;
        value = word * ((10000UL << 32) + 1) >> 32;
        return length;
    }
}
