using System.Text.RegularExpressions;
using Evlume.IO.Text;

namespace Evlume.IO.Brackets;

/// <summary>Exposure times as people write them: 0.004, 1/250, 1/250 s or 4 ms, alone or beside each picture's name.</summary>
internal static partial class ShutterTimes
{
    /// <summary>The time in seconds of each picture, from a file.</summary>
    public static double[] Read(string path, IReadOnlyList<string> pictures)
    {
        string[] names = [.. pictures.Select(picture => Path.GetFileName(picture))];
        var lines = TextTable.ReadLines(path).Select((text, index) => new TextRow(path, index + 1, text.Trim(), []))
            .Where(line => line.Text.Length > 0).ToList();
        var above = lines.TakeWhile(line => TextDialect.IsBlank(line.Text) || !StartsList(line.Text, names)).ToList();
        var unit = above.Select(line => TimeUnits.NamedIn(line.Text)).LastOrDefault(named => named is not null) ?? TimeUnit.Seconds;
        var entries = lines.Skip(above.Count).Where(line => !TextDialect.IsBlank(line.Text))
            .Select(line => Entry(line, names, unit)).ToList();

        if (entries.All(entry => entry.Name is null))
            return InOrder([.. entries.Select(entry => entry.Seconds)], path, pictures);
        var byName = entries.ToLookup(entry => entry.Name, entry => entry.Seconds);
        return [.. names.Select(name => byName[name].ToArray() is [var seconds]
            ? seconds
            : throw new EvlumeException($"{path} gives {byName[name].Count()} times for {name}: name each picture once."))];
    }

    /// <summary>The time in seconds of each picture, from a list with commas such as "1/250,1/125"; null if it is not one.</summary>
    public static double[]? Parse(string list, IReadOnlyList<string> pictures)
    {
        double?[] times = [.. list.Split(',', StringSplitOptions.TrimEntries).Select(text => Seconds(text, TimeUnit.Seconds))];
        return times.Contains(null) ? null : InOrder([.. times.OfType<double>()], "The list of exposures", pictures);
    }

    private static double[] InOrder(double[] times, string source, IReadOnlyList<string> pictures) => times.Length == pictures.Count
        ? times
        : throw new EvlumeException(
            $"{source} has {times.Length} times for {pictures.Count} pictures: give one for each, in the order of their names.");

    private static bool StartsList(string line, string[] names) =>
        line.TrimStart('"', '\'', '=') is [(>= '0' and <= '9') or '.' or '-' or '+', ..] || NameIn(line, names) is not null;

    // The longest, so that 11.png is not taken for 1.png.
    private static string? NameIn(string line, string[] names) =>
        names.Where(name => line.Contains(name, StringComparison.OrdinalIgnoreCase)).MaxBy(name => name.Length);

    private static (string? Name, double Seconds) Entry(TextRow line, string[] names, TimeUnit unit)
    {
        string? name = NameIn(line.Text, names);
        string rest = (name is null ? line.Text : line.Text.Replace(name, "", StringComparison.OrdinalIgnoreCase)).Split('#')[0];
        return (name, Seconds(rest.AsSpan().Trim(" \t\u00a0,;|:\"'=").ToString(), unit) ?? throw line.Fault(
            $"{TextRow.Quote(line.Text)} is not an exposure time, alone or beside the name of a picture in the folder; "
            + "write 0.004 or 1/250, remove other columns, and keep a spreadsheet from making dates of them."));
    }

    private static double? Seconds(string text, TimeUnit unit)
    {
        var parts = Time().Match(text).Groups;
        if (!ExactNumber.TryParse(parts["top"].Value, out var top)
            || !ExactNumber.TryParse(parts["bottom"].Success ? parts["bottom"].Value : "1", out var bottom))
        {
            return null;
        }
        var named = parts["unit"].Success ? TimeUnits.NamedIn(parts["unit"].Value) : unit;
        double? seconds = top.Value / bottom.Value * named?.InMicroseconds() / 1e6;
        return seconds is >= 1e-9 and <= 1e9 ? seconds : null;
    }

    // A comma in a denominator may mark thousands or decimals, so it is not accepted.
    [GeneratedRegex(@"^(?<top>\+?[0-9.,]+([eE][-+]?[0-9]+)?)\s*(/\s*(?<bottom>[0-9.]+))?\s*(?<unit>\p{L}+)?$")]
    private static partial Regex Time();
}
