namespace Evlume.Lab.Comparison.Report;

/// <summary>One score of every contender against time, as inline SVG.</summary>
internal sealed class TimeChart(TextWriter page, Contest contest, Measure measure)
{
    private const int Width = 620, Height = 270, Left = 40, Right = Width - 92, Top = 12, Bottom = Height - 38;
    private const int LabelHeight = 13, LongestLabel = 13;

    /// <summary>A time as the report gives it: on the recording's clock, or from the first scored image when that clock is a date.</summary>
    public static double Seconds(Contest contest, long timeUs) => (timeUs - OriginUs(contest)) / 1e6;

    public void Write(Func<Entry, string> colour)
    {
        var curves = contest.Entries.Select(entry => (Entry: entry, Points: entry.Evaluation.Images
            .Select(image => (Time: Seconds(contest, image.TimeUs ?? 0), Value: measure.Of(image.Scores)))
            .Where(point => double.IsFinite(point.Value)).ToList())).Where(curve => curve.Points.Count > 0).ToList();
        if (curves.Count == 0)
        {
            page.WriteLine("""<p class="note">There is no finite value to plot.</p>""");
            return;
        }
        var across = Axis.Around(curves.SelectMany(curve => curve.Points).Select(point => point.Time), Left, Right);
        var up = Axis.Around(curves.SelectMany(curve => curve.Points).Select(point => point.Value), Bottom, Top);

        page.WriteLine($"""<svg viewBox="0 0 {Width} {Height}" role="img" aria-label="{measure.Title} over time">""");
        foreach (var (y, label) in up.Ticks)
        {
            page.WriteLine($"""<line x1="{Left}" x2="{Right}" y1="{y:0.#}" y2="{y:0.#}"/>""");
            page.WriteLine($"""<text x="{Left - 8}" y="{y + 4:0.#}" text-anchor="end">{label}</text>""");
        }
        foreach (var (x, label) in across.Ticks)
            page.WriteLine($"""<text x="{x:0.#}" y="{Bottom + 17}" text-anchor="middle">{label}</text>""");
        string origin = OriginUs(contest) == 0 ? "" : $" after {TimeMatching.Seconds(OriginUs(contest))}";
        page.WriteLine($"""<text x="{(Left + Right) / 2}" y="{Height - 4}" text-anchor="middle">seconds{origin}</text>""");

        // Each curve is named at its end. The names keep their order, and move apart where they would overlap.
        double taken = Top - LabelHeight;
        foreach (var (rank, (entry, points)) in curves.OrderByDescending(curve => curve.Points[^1].Value).Index())
        {
            string path = string.Join(' ', points.Select(point => $"{across.Place(point.Time):0.#},{up.Place(point.Value):0.#}"));
            string name = entry.Label.Length > LongestLabel ? entry.Label[..(LongestLabel - 1)] + "…" : entry.Label;
            double lowest = Bottom - (curves.Count - 1 - rank) * LabelHeight;
            taken = Math.Max(Math.Min(up.Place(points[^1].Value), lowest), taken + LabelHeight);
            page.WriteLine($"""
                <path d="M{path}h0" stroke="{colour(entry)}"{(points.Count == 1 ? " style=\"stroke-width:7\"" : "")}><title>{HtmlReport.Text(entry.Label)}</title></path>
                <text x="{Right + 8}" y="{taken + 4:0.#}" style="fill:{colour(entry)};font-weight:600">{HtmlReport.Text(name)}</text>
                """);
        }
        page.WriteLine("</svg>");
    }

    private static long OriginUs(Contest contest) =>
        contest.Entries[0].Evaluation.Images[0].TimeUs is { } first && Math.Abs(first) >= 10_000_000_000 ? first : 0;

    /// <summary>A scale that starts and ends on round numbers, drawn between two coordinates.</summary>
    private sealed record Axis(double Low, double Step, int Steps, double From, double To)
    {
        public IEnumerable<(double Place, string Label)> Ticks => Enumerable.Range(0, Steps + 1).Select(i => Low + i * Step)
            .Select(value => (Place(value), (Math.Round(value, 9) + 0).ToString($"F{Math.Max(0, -Math.Floor(Math.Log10(Step)))}", null)));

        public static Axis Around(IEnumerable<double> values, double from, double to)
        {
            var (least, most) = values.Aggregate((double.MaxValue, double.MinValue), (range, value) =>
                (Math.Min(range.Item1, value), Math.Max(range.Item2, value)));
            double rough = Math.Max(most - least, 0.005) / 6, power = double.Exp10(Math.Floor(Math.Log10(rough)));
            double step = power * (rough / power) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
            double first = Math.Floor(least / step);
            return new(first * step, step, Math.Max(1, (int)(Math.Ceiling(most / step) - first)), from, to);
        }

        public double Place(double value) => double.Lerp(From, To, (value - Low) / (Step * Steps));
    }
}
