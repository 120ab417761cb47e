namespace Evlume.Lab.Comparison.Report;

/// <summary>Table 1 in the paper's layout, as a <c>tabular</c> that needs no package.</summary>
internal static class LatexTable
{
    public static void Write(TextWriter writer, Standings standings)
    {
        var measures = standings.Taken(Measure.OfThePaper);
        var contenders = standings.Contenders;
        void Line(string first, IEnumerable<string> cells) => writer.WriteLine($@"  {first} & {string.Join(" & ", cells)} \\");

        writer.WriteLine($@"\begin{{tabular}}{{l{string.Concat(measures.Select(_ => "|" + new string('c', contenders.Count)))}}}");
        Line("Metrics", measures.Select(measure => $@"\multicolumn{{{contenders.Count}}}{{|c}}{{{Heading(measure)}}}"));
        Line("Methods", measures.SelectMany(_ => contenders.Select(Text)));
        writer.WriteLine(@"  \hline");
        foreach (var row in standings.Rows)
        {
            // The braces keep a name that starts with [ or * from being read as an argument of the line break before it.
            Line($"{{{Text(row.Name)}}}", measures.SelectMany(measure => contenders.Select(contender => row.Cell(measure, contender)))
                .Select(cell => cell.IsBest ? $@"\textbf{{{cell.Text}}}" : cell.Text));
        }
        writer.WriteLine(@"\end{tabular}");
        if (standings.HasFits)
            writer.WriteLine($"% {Standings.FitNote}");
    }

    private static string Heading(Measure measure) =>
        measure.Title.Replace(" x ", @" $\times$ ") + (measure.LowerIsBetter ? @" $\downarrow$" : @" $\uparrow$");

    private static string Text(string name) => string.Concat(name.Select(character => character switch
    {
        '&' or '%' or '$' or '#' or '_' or '{' or '}' => $@"\{character}",
        '\\' => @"\textbackslash{}",
        '~' => @"\textasciitilde{}",
        '^' => @"\textasciicircum{}",
        '<' => @"\textless{}",
        '>' => @"\textgreater{}",
        '|' => @"\textbar{}",
        _ => char.IsControl(character) ? " " : character.ToString(),
    }));
}
