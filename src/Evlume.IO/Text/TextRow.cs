namespace Evlume.IO.Text;

/// <summary>One line of a table.</summary>
/// <param name="Source">The file, for messages.</param>
/// <param name="Line">The line's number, from 1.</param>
/// <param name="Text">The whole line, trimmed.</param>
/// <param name="Fields">Its fields, trimmed and unquoted.</param>
internal sealed record TextRow(string Source, long Line, string Text, IReadOnlyList<string> Fields)
{
    /// <summary>A user's text, made short and printable for a message.</summary>
    public static string Quote(string text) =>
        $"\"{string.Concat(text.Take(60).Select(c => char.IsControl(c) ? ' ' : c))}{(text.Length > 60 ? "..." : "")}\"";

    /// <summary>An error that names the file and the line.</summary>
    public EvlumeException Fault(string problem) => new($"{Source}, line {Line}: {problem}");

    public bool IsNumber(int field) => field < Fields.Count && TextDialect.IsNumber(Fields[field]);

    public ExactNumber Exact(int field)
    {
        if (field >= Fields.Count)
            throw Fault($"{Quote(Text)} has no column {field + 1}.");
        return ExactNumber.TryParse(Fields[field], out var number) ? number : throw Fault($"{Quote(Fields[field])} is not a number.");
    }

    public double Number(int field) => Exact(field).Value;

    /// <summary>A time, rounded once from its decimal digits to microseconds.</summary>
    public long TimeUs(int field, TimeUnit unit = TimeUnit.Seconds) =>
        Exact(field).TryMicroseconds(unit, out long timeUs) ? timeUs
            : throw Fault($"{Quote(Fields[field])} is too large for a time in {unit.Name()}.");
}
