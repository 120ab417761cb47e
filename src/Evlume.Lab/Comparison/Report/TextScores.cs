namespace Evlume.Lab.Comparison.Report;

/// <summary>Scores for a terminal, in aligned columns.</summary>
internal static class TextScores
{
    public static void Write(TextWriter writer, Evaluation evaluation)
    {
        var measures = Measure.All.Where(measure => !double.IsNaN(measure.Of(evaluation.Mean))).ToList();
        bool fitted = evaluation.Images.Any(image => image.Fit is not null);
        string[] IfFitted(string gain, string offset) => fitted ? [gain, offset] : [];
        WriteColumns(writer,
        [
            ["Image", "Time (s)", .. measures.Select(measure => measure.Title), .. IfFitted("Gain", "Offset")],
            .. evaluation.Images.Select(image => (string[])
            [
                $"{image.Index}", image.TimeUs is { } time ? $"{TimeMatching.Seconds(time):0.000000}" : "-",
                .. measures.Select(measure => measure.Show(image.Scores)),
                .. IfFitted($"{image.Fit?.Gain:0.0000}", $"{image.Fit?.Offset:0.0000}"),
            ]),
            ["mean", "", .. measures.Select(measure => measure.Show(evaluation.Mean)), .. IfFitted("", "")],
        ]);
    }

    /// <summary>Table 1 with its groups of columns one below another, since a terminal is too narrow for them side by side.</summary>
    public static void Write(TextWriter writer, Standings standings)
    {
        List<string[]> lines = [];
        foreach (var measure in standings.Taken([.. Measure.OfThePaper, Measure.Psnr, Measure.PsnrMu]))
        {
            if (lines.Count > 0)
                lines.Add([]);
            lines.Add([measure.Title, .. standings.Contenders]);
            foreach (var row in standings.Rows)
                lines.Add([$"  {row.Name}", .. standings.Contenders.Select(contender => row.Cell(measure, contender).Text)]);
        }
        WriteColumns(writer, lines);
        if (standings.HasFits)
            writer.WriteLine(Environment.NewLine + Standings.FitNote);
    }

    private static void WriteColumns(TextWriter writer, List<string[]> lines)
    {
        int[] widths = [.. lines[0].Select((_, column) => lines.Max(line => line.ElementAtOrDefault(column)?.Length ?? 0))];
        foreach (string[] line in lines)
        {
            var cells = line.Select((cell, column) => column == 0 ? cell.PadRight(widths[0]) : cell.PadLeft(widths[column]));
            writer.WriteLine(string.Concat(string.Join("  ", cells).TrimEnd().Select(c => char.IsControl(c) ? '?' : c)));
        }
    }
}
