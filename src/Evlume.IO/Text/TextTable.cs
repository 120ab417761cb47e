namespace Evlume.IO.Text;

/// <summary>
/// A small table of a user's, such as a list of times, read whole. Any encoding, line ending and separator will do, as will
/// decimal commas, quotes, blank lines, comments, and a title or headings above the first row.
/// </summary>
/// <param name="Preamble">The comments, titles and headings above the first row, as written.</param>
/// <param name="Headings">The last line of the preamble that has as many fields as the first row; possibly empty.</param>
/// <param name="Rows">Every line with content from the first row on.</param>
/// <param name="Dialect">How the lines were divided.</param>
internal sealed record TextTable(
    IReadOnlyList<string> Preamble, IReadOnlyList<string> Headings, IReadOnlyList<TextRow> Rows, TextDialect Dialect)
{
    public const int MostLines = 1 << 22;

    /// <summary>Reads a file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="oneColumn">True when one number a line is expected, so that "0,5" is a half and not two fields.</param>
    /// <param name="isRow">Tells the first row from the preamble. By default it is the first line that starts with a number.</param>
    public static TextTable Read(string path, bool oneColumn = false, Func<TextRow, bool>? isRow = null)
    {
        string[] lines = [.. ReadLines(path).Select(line => line.Trim())];
        var dialect = TextDialect.Of(lines.Where(line => !TextDialect.IsBlank(line)).Take(200));
        if (oneColumn && dialect.Separator == ',' && HasDecimalCommas(lines))
            dialect = new(' ');
        isRow ??= row => row.IsNumber(0);
        var rows = lines.Index().Where(line => !TextDialect.IsBlank(line.Item))
            .Select(line => new TextRow(path, line.Index + 1, line.Item, dialect.Split(line.Item))).ToList();
        var above = rows.TakeWhile(row => !isRow(row)).ToList();
        rows.RemoveRange(0, above.Count);

        // A mistyped first value must not pass for a title.
        if (above.Count > 0 && rows.Count > 0 && IsFaultyRow(above[^1], rows[0]))
            rows.Insert(0, above[^1]);
        string[] preamble = [.. lines.Take(rows.Count > 0 ? (int)rows[0].Line - 1 : lines.Length).Where(line => line.Length > 0)];
        string[] headings = rows.Count > 0 ? HeadingsIn(preamble, dialect, rows[0].Fields.Count).FirstOrDefault([]) : [];
        return new(preamble, headings, rows, dialect);
    }

    /// <summary>Every line of a text file, whatever its encoding and line endings.</summary>
    public static List<string> ReadLines(string path)
    {
        if (!File.Exists(path))
        {
            throw new EvlumeException(
                Directory.Exists(path) ? $"{path} is a folder: name a text file." : $"{path} does not exist: check the path.");
        }
        using var reader = new LineReader(File.OpenRead(path), path);
        List<string> lines = [];
        while (reader.TryRead(out var line))
        {
            if (lines.Count == MostLines)
                throw new EvlumeException($"{path} has more than the limit of {MostLines} lines: check that it is the right file.");
            lines.Add(LineReader.Decode(line));
        }
        return lines;
    }

    /// <summary>The ways to read lines of a preamble as a given number of headings, from the last line up.</summary>
    public static IEnumerable<string[]> HeadingsIn(IEnumerable<string> preamble, TextDialect dialect, int columns) =>
        from line in preamble.Reverse()
        let bare = line.TrimStart('#', '%', '/', ' ')
        from fields in new[]
        {
            dialect.Split(bare), new TextDialect(',').Split(bare),
            new TextDialect(' ').Split(bare.Replace(" (", "(").Replace(" [", "[")),
        }
        where columns == 1 ? fields.Length > 0 : fields.Length == columns
        select columns == 1 ? [bare] : fields;

    private static bool IsFaultyRow(TextRow line, TextRow first)
    {
        if (line.Fields.Count != first.Fields.Count && first.Fields.Count > 1)
            return false;
        string value = line.Fields[0].ToLowerInvariant();
        if (value is "nan" or "inf" or "-inf" or "infinity" or "n/a" or "na" or "none" or "null" || TextDialect.IsErrorCell(line.Text))
            return true;
        if (char.IsDigit(value.FirstOrDefault()) && line.Fields.Count == first.Fields.Count)
            return true;

        // Or the rest of the line is like a row: a fraction after a word, a second number, or a file of the same kind.
        string last = line.Text.Split(' ')[^1], extension = Path.GetExtension(line.Text);
        return first.Fields.Count == 1
            ? line.Fields.Count <= 2 && last.Contains('.') && TextDialect.IsNumber(last)
            : (line.IsNumber(1) && first.IsNumber(1)) || (extension.Length > 1 && extension == Path.GetExtension(first.Text));
    }

    // "0,20000", "1,60000", "2,100000" is a row number beside a rising value.
    private static bool HasDecimalCommas(string[] lines)
    {
        var rows = lines.Where(line => line is [(>= '0' and <= '9') or '-', ..]).Take(200).ToList();
        if (rows.Count == 0 || !rows.All(row => TextDialect.IsNumber(row) && !row.EndsWith(',')))
            return false;
        var pairs = rows.Select(row => row.Split(',').Select(part => ExactNumber.TryParse(part, out var n) ? n.Value : 0).ToArray())
            .ToList();
        return pairs.Count < 3
            || !pairs.Zip(pairs.Skip(1)).All(step => step.Second[0] == step.First[0] + 1 && step.Second[^1] > step.First[^1]);
    }
}
