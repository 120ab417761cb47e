using System.Text;
using System.Text.RegularExpressions;
using Evlume.IO.Tables;
using Evlume.IO.Text;

namespace Evlume.IO.TextEvents;

/// <summary>The rows of a text of events as numbers, after whatever stands above them. It does not allocate for a row.</summary>
internal sealed partial class EventRows : IDisposable
{
    private const int LongestPreamble = 1000;

    private readonly List<string> _preamble = [];
    private readonly Action<string>? _notify;
    private readonly ExactNumber?[] _fields = new ExactNumber?[StoredTable.MostColumns];
    private bool _holdsFirst;

    /// <summary>Reads up to the first row: the first line with four numbers.</summary>
    public EventRows(LineReader lines, Action<string>? notify)
    {
        (Lines, _notify) = (lines, notify);
        long nearMiss = 0;
        while (!_holdsFirst && _preamble.Count < LongestPreamble && lines.TryRead(out var bytes))
        {
            string line = LineReader.Decode(bytes).Trim();
            if (!TextDialect.IsBlank(line))
            {
                Separator = (byte)TextDialect.Of(line).Separator;
                Width = Split(bytes);
                int numbers = _fields.Take(Width).Count(field => field is not null);
                _holdsFirst = numbers >= 4;
                if (!_holdsFirst && ((numbers >= 3 && Width <= 4) || TextDialect.IsErrorCell(line)))
                    nearMiss = nearMiss > 0 ? nearMiss : lines.Line;
            }
            if (!_holdsFirst && line.Length > 0)
                _preamble.Add(line);
        }
        HasRows = _holdsFirst;
        HasOnlyHeadings = !HasRows && nearMiss == 0 && _preamble.Count(line => !TextDialect.IsBlank(line)) <= 1;
        if (HasRows && nearMiss > 0)
        {
            throw new EvlumeException(
                $"{lines.Name}, line {nearMiss}: an event needs four numbers. Mend the line, or start it with #.");
        }
        Width = HasRows ? Width : 4;
        Decimals = [.. _fields.Take(Width).Select(field => -field?.Exponent ?? 0)];
    }

    public LineReader Lines { get; }

    public bool HasRows { get; }

    /// <summary>True for a text that could be a list of no events.</summary>
    public bool HasOnlyHeadings { get; }

    /// <summary>The byte between fields; a space stands for any run of spaces and tabs.</summary>
    public byte Separator { get; }

    /// <summary>The fields in every row.</summary>
    public int Width { get; }

    /// <summary>The decimals that each field of the first row is written with.</summary>
    public int[] Decimals { get; }

    /// <summary>The current row; null for a field that is no number.</summary>
    public ReadOnlySpan<ExactNumber?> Fields => _fields.AsSpan(0, Width);

    /// <summary>True once the first row has been handed out, so that <see cref="Lines"/> stands at the next.</summary>
    public bool IsPastFirst => !_holdsFirst;

    public string Place => $"{Lines.Name}, line {Lines.Line}";

    /// <summary>The columns' names, from a line above the rows that gives all four parts of an event.</summary>
    public string?[] ColumnNames =>
        TextTable.HeadingsIn(_preamble, new((char)Separator), Width).FirstOrDefault(names => ColumnRoles.ByName(names) is not null)
        ?? new string?[Width];

    /// <summary>The sensor's size, from a line "width height" above the rows or a remark such as "% geometry 640x480".</summary>
    public (int Width, int Height)? StatedSize => _preamble.Select(line => SizeLine().Match(line)).Where(match => match.Success)
        .Select(match => ((int, int)?)(int.Parse(match.Groups["w"].ValueSpan, provider: null),
            int.Parse(match.Groups["h"].ValueSpan, provider: null)))
        .FirstOrDefault();

    public bool MoveNext()
    {
        if (_holdsFirst)
            return !(_holdsFirst = false);
        while (HasRows && Lines.TryRead(out var bytes))
        {
            int width = Split(bytes);
            if (width == Width && (_fields[0] is not null || _fields[1] is not null) && _fields[width - 1] is not null)
                return true;
            string line = LineReader.Decode(bytes).Trim();
            if (TextDialect.IsBlank(line) || _preamble.Contains(line))
                continue;
            if (Lines.Unterminated && width <= Width && _fields[0] is not null && (width < Width || line[^1] is '-' or '+' or 'e'))
                return DropLastLine();
            return width == Width ? true : throw new EvlumeException(
                $"{Place}: {TextRow.Quote(line)} has {width} fields, but the first event has {Width}. Mend the line, "
                    + "or start it with #.");
        }
        return false;
    }

    /// <summary>Gives notice that the text ends within its last row, and returns false.</summary>
    public bool DropLastLine()
    {
        _notify?.Invoke($"{Lines.Name} is cut off in line {Lines.Line}: the events before it are used.");
        return false;
    }

    public void Dispose() => Lines.Dispose();

    private static ExactNumber? Parse(ReadOnlySpan<byte> field)
    {
        if (ExactNumber.TryParse(field, out var number))
            return number;
        if (Ascii.EqualsIgnoreCase(field, "true"u8) || Ascii.EqualsIgnoreCase(field, "on"u8))
            return new ExactNumber(1, 0);
        if (Ascii.EqualsIgnoreCase(field, "false"u8) || Ascii.EqualsIgnoreCase(field, "off"u8))
            return new ExactNumber(0, 0);
        return field.StartsWith("−"u8) && ExactNumber.TryParse(field[3..], out number) ? number with { Digits = -number.Digits } : null;
    }

    // Returns the count of fields up to the last that is not empty.
    private int Split(ReadOnlySpan<byte> line)
    {
        var (separator, alternative) = Separator is (byte)' ' or (byte)'\t' ? (' ', '\t') : ((char)Separator, (char)Separator);
        int count = 0, width = 0;
        for (int at = 0; at < line.Length && count < _fields.Length; at++)
        {
            while (at < line.Length && line[at] is (byte)' ' or (byte)'\t')
                at++;
            if (at == line.Length || line[at] is (byte)'#' or (byte)'%' || line[at..].StartsWith("//"u8))
                break;
            int start = at;
            for (bool quoted = false; at < line.Length && (quoted || (line[at] != separator && line[at] != alternative)); at++)
                quoted ^= line[at] == '"';
            var field = line[start..at];
            _fields[count++] = ExactNumber.TryParse(field, out var number) ? number : Parse(field = Bare(field));
            width = field.IsEmpty ? width : count;
        }
        return width;
    }

    // Without quotes, padding (a no-break space too) or a closing remark.
    private static ReadOnlySpan<byte> Bare(ReadOnlySpan<byte> field) =>
        (field.IndexOf(" #"u8) is >= 0 and var remark ? field[..remark] : field).Trim(" \t\"'\0\u00a0"u8);

    [GeneratedRegex(
        @"^(?:(?<w>[0-9]{1,5})[\s,;]+(?<h>[0-9]{1,5})[\s,;]*$|.{0,40}(?:geometry\W{1,3}(?<w>[0-9]{1,5})[x, ](?<h>[0-9]{1,5})"
        + @"|width\W{1,3}(?<w>[0-9]{1,5})\W{1,3}height\W{1,3}(?<h>[0-9]{1,5}))\b)", RegexOptions.IgnoreCase)]
    private static partial Regex SizeLine();
}
