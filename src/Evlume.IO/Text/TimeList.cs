namespace Evlume.IO.Text;

/// <summary>Files that list one time a line.</summary>
internal static class TimeList
{
    /// <summary>The times in microseconds, in the file's order. They are in seconds unless a heading names another unit.</summary>
    /// <remarks>A row number may come before the time, and a file name after it.</remarks>
    public static long[] Read(string path)
    {
        var table = TextTable.Read(path, oneColumn: true);
        if (table.Rows.Count == 0)
            throw new EvlumeException($"{path} lists no times: write one a line, in seconds.");
        int column = TimeColumn(table);
        var unit = TimeUnits.NamedIn(table.Headings.ElementAtOrDefault(column)) ?? TimeUnit.Seconds;
        return [.. table.Rows.Select(row => row.TimeUs(column, unit))];
    }

    /// <summary>The first column, or the second when the first only counts the rows. No row may hold a number after it.</summary>
    public static int TimeColumn(TextTable table)
    {
        var rows = table.Rows;
        bool counted = rows.Index().All(row => row.Item.IsNumber(0) && row.Item.IsNumber(1)
            && row.Item.Exact(0).Exponent == 0 && row.Item.Number(0) == rows[0].Number(0) + row.Index);
        int column = counted ? 1 : 0;
        if (rows.FirstOrDefault(row => row.IsNumber(column + 1)) is { } crowded)
            throw crowded.Fault($"{TextRow.Quote(crowded.Text)} holds several numbers: keep one time a line.");
        return column;
    }
}
