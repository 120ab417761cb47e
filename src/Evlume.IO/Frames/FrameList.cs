using Evlume.IO.Text;

namespace Evlume.IO.Frames;

/// <summary>A text that lists frames, a line each: "time", "time path", "number time path" or "path time".</summary>
/// <param name="Times">The times.</param>
/// <param name="Names">The image of each, as written but with forward slashes; null when the list names none.</param>
internal sealed record FrameList(FrameTimes Times, IReadOnlyList<string>? Names)
{
    public static FrameList Read(string path)
    {
        var table = TextTable.Read(path, oneColumn: true, row => row.IsNumber(0) || StartsWithName(row));
        var rows = table.Rows;
        if (rows.Count == 0)
            return new(new(path, [], null), null);
        bool nameFirst = StartsWithName(rows[0]);
        int column = nameFirst ? rows[0].Fields.Count - 1 : TimeList.TimeColumn(table);
        var unit = TimeUnits.NamedIn(table.Headings.ElementAtOrDefault(column));
        var times = new FrameTimes(path, [.. rows.Select(row => row.Exact(nameFirst ? row.Fields.Count - 1 : column))], unit);
        if (!nameFirst && rows[0].Fields.Count == column + 1)
            return new(times, null);
        return new(times, [.. rows.Select(row => Name(row, table.Dialect, nameFirst ? 0 : column + 1, nameFirst).Replace('\\', '/'))]);
    }

    private static bool StartsWithName(TextRow row) =>
        row.Fields.Count > 1 && !row.IsNumber(0) && row.IsNumber(row.Fields.Count - 1) && FrameFiles.IsImageName(row.Fields[^2]);

    // Where spaces divide the fields, a name that is not quoted runs on over its own spaces.
    private static string Name(TextRow row, TextDialect dialect, int field, bool nameFirst)
    {
        if (field >= row.Fields.Count)
            return "";
        if (dialect.Separator != ' ' || row.Text.Contains('"'))
            return row.Fields[field];
        int start = 0;
        foreach (string before in row.Fields.Take(field))
            start = row.Text.IndexOf(before, start, StringComparison.Ordinal) + before.Length;
        string last = row.Fields[nameFirst ? ^2 : ^1];
        return row.Text[start..(row.Text.LastIndexOf(last, StringComparison.Ordinal) + last.Length)].Trim();
    }
}
