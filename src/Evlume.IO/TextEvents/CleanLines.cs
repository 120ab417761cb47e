using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Evlume.IO.Tables;
using Evlume.IO.Text;

namespace Evlume.IO.TextEvents;

/// <summary>
/// The fast path: lines of four plain numbers, of which only the time may have a fraction. It stops at the first line that is
/// anything else.
/// </summary>
/// <remarks>
/// One vector comparison marks every byte of a line that is no digit. The marks give all the fields' ends at once, so that the
/// fields convert side by side, with no branch on their lengths.
/// </remarks>
internal static unsafe class CleanLines
{
    // A line is judged from this many bytes, and words are loaded from up to eight past them.
    private const int Window = 64, Overrun = Window + 8;

    /// <summary>Parses lines from the start of a text, and returns how many, with the bytes that they took.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Parse(ReadOnlySpan<byte> text, byte separator, EventLayout layout, Span<Event> events, out int bytes)
    {
        var (timeColumn, xColumn, yColumn, polarityColumn) = layout.Columns;
        var (unit, offsetUs, origin, count) = (layout.Unit, layout.OffsetUs, layout.Origin, 0);
        byte alternative = separator == ' ' ? (byte)'\t' : separator;

        // The three small numbers share a word, 16 bits each, in the order of their columns.
        int Shift(int column) => 16 * (2 - (column > timeColumn ? column - 1 : column));
        var (xShift, yShift, polarityShift) = (Shift(xColumn), Shift(yColumn), Shift(polarityColumn));
        fixed (byte* first = text)
        {
            byte* line = first;
            for (; line - first <= text.Length - Overrun && count < events.Length; count++)
            {
                ulong marks = NonDigits(line) | (ulong)NonDigits(line + 32) << 32, small = 0;
                long timeUs = 0;
                int start = 0, end = 0, column = 0;
                for (; column < 4; column++)
                {
                    if (column > 0)
                    {
                        if (line[end] != separator && line[end] != alternative)
                            break;
                        start = end + 1;
                        if (line[start] == ' ')
                            start = NextMark(ref marks) + 1;
                    }
                    bool isNumber = column == timeColumn
                        ? TryTime(line, start, ref marks, unit, out end, out timeUs)
                        : TrySmall(line, start, ref marks, out end, ref small);
                    if (!isNumber)
                        break;
                }
                end += line[end] == '\r' ? 1 : 0;
                int polarity = (short)(small >> polarityShift);
                if (column < 4 || line[end] != '\n' || (uint)(polarity + 1) > 2)
                    break;
                events[count] = new(timeUs + offsetUs, Pixel(small >> xShift, origin), Pixel(small >> yShift, origin), polarity > 0);
                line += end + 1;
            }
            bytes = (int)(line - first);
        }
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint NonDigits(byte* at) =>
        Vector256.GreaterThan(Vector256.Load(at) - Vector256.Create((byte)'0'), Vector256.Create((byte)9)).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int NextMark(ref ulong marks)
    {
        int place = BitOperations.TrailingZeroCount(marks);
        marks &= marks - 1;
        return place;
    }

    // Every negative place becomes 65535, as in the general path.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ushort Pixel(ulong coordinate, int origin)
    {
        int pixel = (short)coordinate - origin;
        return (ushort)(pixel | pixel >> 31);
    }

    /// <summary>Appends a number of up to four digits, with its sign, to a word.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TrySmall(byte* line, int start, ref ulong marks, out int end, ref ulong packed)
    {
        int negative = line[start] == '-' ? 1 : 0;
        marks &= marks - (ulong)negative;
        start += negative;
        end = NextMark(ref marks);
        uint word = (Unsafe.ReadUnaligned<uint>(line + start) & 0x0F0F0F0F) << (32 - 8 * (end - start));
        word = (word * (10 * 256 + 1) >> 8 & 0x00FF00FF) * (100 * 65536 + 1) >> 16;
        packed = packed << 16 | (ushort)(((int)word ^ -negative) + negative);
        return (uint)(end - start - 1) < 4;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryTime(byte* line, int start, ref ulong marks, TimeUnit unit, out int end, out long timeUs)
    {
        int point = end = NextMark(ref marks), fraction = 0;
        if (line[point] == '.')
            fraction = (end = NextMark(ref marks)) - point - 1;
        timeUs = 0;
        if (point == start || point - start + fraction > 19)
            return false;
        ulong digits = Append(Append(0, line + start, point - start), line + point + 1, fraction);
        timeUs = fraction == unit.PowerOfTen() && digits <= TimeUnits.LimitUs ? (long)digits : Scale(digits, fraction, unit);
        return timeUs >= 0;
    }

    // Negative when the time is out of range.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static long Scale(ulong digits, int fraction, TimeUnit unit) =>
        digits <= long.MaxValue && new ExactNumber((long)digits, -fraction).TryMicroseconds(unit, out long timeUs) ? timeUs : -1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Append(ulong value, byte* digits, int count)
    {
        for (; count > 0; count -= 8, digits += 8)
        {
            // The shift pads with leading zeros. Each product then joins neighbours: digits into pairs, fours, and the eight.
            int length = Math.Min(count, 8);
            ulong word = (Unsafe.ReadUnaligned<ulong>(digits) & 0x0F0F0F0F0F0F0F0F) << (64 - 8 * length);
            word = word * (10 * 256 + 1) >> 8 & 0x00FF00FF00FF00FF;
            word = word * (100 * 65536 + 1) >> 16 & 0x0000FFFF0000FFFF;
            value = value * (ulong)ExactNumber.PowersOfTen[length] + (word * ((10000UL << 32) + 1) >> 32);
        }
        return value;
    }
}
