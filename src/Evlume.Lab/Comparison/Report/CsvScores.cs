using System.Globalization;
using Evlume.Lab.Metrics;

namespace Evlume.Lab.Comparison.Report;

/// <summary>Scores for spreadsheets and data frames: a row an image, then one whose index is "mean".</summary>
internal static class CsvScores
{
    private static readonly string Headings =
        $"index,timeUs,{string.Join(',', Measure.All.Select(measure => measure.Key))},scoredShare,gain,offset";

    public static void Write(TextWriter writer, Evaluation evaluation)
    {
        writer.WriteLine(Headings);
        WriteRows(writer, "", evaluation);
    }

    public static void Write(TextWriter writer, Standings standings)
    {
        writer.WriteLine($"recording,method,{Headings}");
        foreach (var contest in standings.Contests)
        {
            foreach (var entry in contest.Entries)
                WriteRows(writer, $"{Text(contest.Recording)},{Text(entry.Name)},", entry.Evaluation);
        }
    }

    private static void WriteRows(TextWriter writer, string lead, Evaluation evaluation)
    {
        foreach (var image in evaluation.Images)
        {
            writer.WriteLine(FormattableString.Invariant($"{lead}{image.Index},{image.TimeUs},{Numbers(image.Scores)},")
                + $"{Number(image.ScoredShare)},{Number(image.Fit?.Gain)},{Number(image.Fit?.Offset)}");
        }
        writer.WriteLine($"{lead}mean,,{Numbers(evaluation.Mean)},{Number(evaluation.Images.Average(image => image.ScoredShare))},,");
    }

    private static string Numbers(Scores scores) => string.Join(',', Measure.All.Select(measure => Number(measure.Of(scores))));

    private static string Number(double? value) => value switch
    {
        null or double.NaN => "",
        double.PositiveInfinity => "inf",
        _ => value.Value.ToString("G9", CultureInfo.InvariantCulture),
    };

    /// <summary>A name as one field. A leading apostrophe keeps a spreadsheet from running it as a formula.</summary>
    private static string Text(string name)
    {
        string inert = name.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + name : name;
        return inert.Any(c => c is ',' or ';' or '"' || char.IsControl(c)) ? $"\"{inert.Replace("\"", "\"\"")}\"" : inert;
    }
}
