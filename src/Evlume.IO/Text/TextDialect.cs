using System.Text;

namespace Evlume.IO.Text;

/// <summary>How a table's lines divide into fields.</summary>
/// <param name="Separator">A comma, semicolon, tab or bar, or a space for any run of white space.</param>
internal readonly record struct TextDialect(char Separator)
{
    private static readonly string[] ErrorCells = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];

    /// <summary>True for a line with no content: blank, a comment, or a spreadsheet's row of empty cells.</summary>
    public static bool IsBlank(string line) =>
        line.AsSpan().Trim().Trim(" \t,;\"\0\u001a") is [] or ['#' or '%', ..] or ['/', '/', ..] && !IsErrorCell(line);

    /// <summary>The dialect of most of the lines that hold a number. A comma that does not separate is a decimal comma.</summary>
    public static TextDialect Of(IEnumerable<string> lines) =>
        lines.Where(line => !IsBlank(line)).Select(line => (Line: line, Dialect: Of(line)))
            .Where(vote => vote.Dialect.Split(vote.Line).Any(IsNumber))
            .CountBy(vote => vote.Dialect).OrderByDescending(votes => votes.Value)
            .Select(votes => votes.Key).FirstOrDefault(new TextDialect(' '));

    public static TextDialect Of(string line)
    {
        string bare = string.Join('0', WithoutRemark(line).Split('"').Where((_, index) => index % 2 == 0)).Trim();
        foreach (char separator in ";|")
        {
            if (bare.Contains(separator))
                return new(separator);
        }
        string[] words = bare.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        bool commasSeparate = bare.Contains(',') && (words.Length == 1 || words.Any(word => word[0] == ',' || word[^1] == ',')
            || !(IsNumber(words[0]) || IsNumber(words[^1])));
        return new(commasSeparate ? ',' : bare.Contains('\t') && !words.All(IsNumber) ? '\t' : ' ');
    }

    /// <summary>True for text that starts with a spreadsheet's mark of a failed formula, which is no comment.</summary>
    public static bool IsErrorCell(string text) =>
        text.StartsWith('#') && ErrorCells.Any(cell => text.StartsWith(cell, StringComparison.Ordinal));

    public static bool IsNumber(string field) => ExactNumber.TryParse(field, out _);

    /// <summary>The fields, trimmed and unquoted, without empty ones at the end or a closing "# remark".</summary>
    public string[] Split(string line)
    {
        List<string> fields = [];
        var field = new StringBuilder();
        bool quoted = false, runs = Separator is ' ' or '\t';
        line = WithoutRemark(line);
        for (int i = 0; i <= line.Length; i++)
        {
            if (i == line.Length || (!quoted && (Separator == ' ' ? char.IsWhiteSpace(line[i]) : line[i] == Separator)))
            {
                string text = field.ToString().Trim();
                if (text.Length > 0 || !runs)
                    fields.Add(text);
                field.Clear();
            }
            else if (line[i] != '"')
            {
                field.Append(line[i]);
            }
            else if (quoted && line.AsSpan(i + 1).StartsWith('"'))
            {
                field.Append(line[i++]);
            }
            else
            {
                quoted = !quoted;
            }
        }
        return [.. fields.Take(fields.FindLastIndex(text => text.Length > 0) + 1)];
    }

    private static string WithoutRemark(string line)
    {
        int remark = line.Replace('\t', ' ').IndexOf(" # ", StringComparison.Ordinal);
        return remark > 0 && line.AsSpan(0, remark).Count('"') % 2 == 0 ? line[..remark] : line;
    }
}
