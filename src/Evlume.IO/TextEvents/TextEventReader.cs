using Evlume.IO.Tables;
using Evlume.IO.Text;

namespace Evlume.IO.TextEvents;

/// <summary>Events from lines of text. It never seeks, and returns what has arrived rather than wait for a full buffer.</summary>
internal sealed class TextEventReader(EventRows rows, EventLayout layout) : IEventReader
{
    // After a line that the fast path refuses, this many go to the general one: such lines seldom come alone.
    private const int GeneralLines = 16;

    private readonly bool _mayBeClean = rows.Width == 4 && layout.Subpixels == 1;
    private int _generalLines;
    private long _latestUs = long.MinValue;

    /// <summary>The file behind the rows, if there is one, and who is told when it turns out to be cut off.</summary>
    public (PackedText Text, Action<string>? Notify)? File { get; init; }

    /// <summary>Events that were parsed ahead, and come first.</summary>
    public ReadOnlyMemory<Event> Ahead { get; set; }

    public double? Progress => File?.Text.Progress;

    public static Event ToEvent(ReadOnlySpan<ExactNumber?> fields, EventLayout layout, string name, long line)
    {
        var (timeColumn, xColumn, yColumn, polarityColumn) = layout.Columns;
        if (fields[timeColumn] is not { } time || fields[xColumn] is not { } x || fields[yColumn] is not { } y
            || fields[polarityColumn] is not { Value: var polarity })
        {
            throw new EvlumeException(
                $"{name}, line {line}: the time, x, y or polarity is not a number. Mend the line, or start it with #.");
        }
        if (!EventLayout.IsPolarity(polarity))
            throw EventLayout.BadPolarity($"{name}, line {line}", polarity);
        return time.TryMicroseconds(layout.Unit, out long timeUs)
            ? new(timeUs + layout.OffsetUs, layout.Pixel(x.Value), layout.Pixel(y.Value), polarity > 0)
            : throw layout.BadTime($"{name}, line {line}", time.Value);
    }

    public int Read(Span<Event> buffer)
    {
        int count = Math.Min(buffer.Length, Ahead.Length);
        Ahead.Span[..count].CopyTo(buffer);
        Ahead = Ahead[count..];
        var lines = rows.Lines;
        while (count < buffer.Length)
        {
            if (_mayBeClean && rows.IsPastFirst && --_generalLines < 0)
            {
                int parsed = CleanLines.Parse(lines.Buffered, rows.Separator, layout, buffer[count..], out int bytes);
                lines.Skip(bytes, parsed);
                count += parsed;
                _generalLines = parsed == 0 ? GeneralLines : 0;
            }
            if (count > 0)
                _latestUs = buffer[count - 1].TimeUs;
            if (count == buffer.Length || (count > 0 && !lines.HoldsLine))
                break;
            if (!TryReadRow(out buffer[count]))
                break;
            count++;
        }
        return count;
    }

    public void Dispose() => rows.Dispose();

    private bool TryReadRow(out Event e)
    {
        e = default;
        if (!rows.MoveNext())
        {
            if (File is { Text.IsCutOff: true } file && !rows.Lines.Unterminated)
                file.Notify?.Invoke($"{rows.Lines.Name} is cut off after line {rows.Lines.Line}: the events up to there are used.");
            return false;
        }
        if (rows.Lines.Unterminated && File is { Text.IsCutOff: true })
            return rows.DropLastLine();
        e = ToEvent(rows.Fields, layout, rows.Lines.Name, rows.Lines.Line);

        // A time that has lost its last digits is still a number, but a tenth of what it was at most.
        bool lostDigits = rows.Lines.Unterminated && layout.Columns.Time == rows.Width - 1 && e.TimeUs < _latestUs;
        return !lostDigits || rows.DropLastLine();
    }
}
