using System.Globalization;

namespace Evlume.Lab.Comparison.Report;

/// <summary>One score of every contender against time, as inline SVG.</summary>
internal sealed class TimeChart(TextWriter page, Contest contest, Measure measure)
{
    private const int Width = 620, Height = 270, Left = 40, Right = Width - 84, Top = 12, Bottom = Height - 38;
    private const int LabelHeight = 13, LongestLabel = 13;

    /// <summary>
    /// A time as the report gives it: on the recording's clock, or from the first scored image when that clock is a date.
    /// </summary>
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
        var across = Axis.Around(curves.SelectMany(curve => curve.Points).Select(point => point.Time), 0, Left, Right);
        var up = Axis.Around(curves.SelectMany(curve => curve.Points).Select(point => point.Value), 0.06, Bottom, Top);

        page.WriteLine($"""<svg viewBox="0 0 {Width} {Height}" role="img" aria-label="{measure.Title} over time">""");
        foreach (var (y, label) in up.Ticks)
        {
            page.WriteLine($"""<line x1="{Left}" x2="{Right}" y1="{y:0.#}" y2="{y:0.#}"/>""");
            page.WriteLine($"""<text x="{Left - 8}" y="{y + 4:0.#}" text-anchor="end">{label}</text>""");
        }
        page.WriteLine($"""<line class="axis" x1="{Left}" x2="{Right}" y1="{Bottom}" y2="{Bottom}"/>""");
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
                <path d="M{path}h0" stroke="{colour(entry)}"{(points.Count == 1 ? " style=\"stroke-width:7\"" : "")}>
                <title>{HtmlReport.Text(entry.Label)}</title></path>
                <text x="{Right + 8}" y="{taken + 4:0.#}" style="fill:{colour(entry)};font-weight:600">{HtmlReport.Text(name)}</text>
                """);
        }
        page.WriteLine("</svg>");
    }

    private static long OriginUs(Contest contest) =>
        contest.Entries[0].Evaluation.Images[0].TimeUs is { } first && Math.Abs(first) >= 10_000_000_000 ? first : 0;

    /// <summary>A scale from one value to another, drawn between two coordinates.</summary>
    private sealed record Axis(double Low, double High, double From, double To)
    {
        private const double NarrowestRange = 0.005;

        /// <summary>The round numbers on the scale.</summary>
        public IEnumerable<(double Place, string Label)> Ticks
        {
            get
            {
                double rough = (High - Low) / 7, power = double.Exp10(Math.Floor(Math.Log10(rough)));
                double step = power * (rough / power) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
                string pattern = $"F{Math.Max(0, -Math.Floor(Math.Log10(step)))}";
                for (long tick = (long)Math.Ceiling(Low / step); tick * step <= High; tick++)
                    yield return (Place(tick * step), (tick * step).ToString(pattern, CultureInfo.InvariantCulture));
            }
        }

        /// <summary>The scale that holds some values, with a margin, as a share of their range, on either side.</summary>
        public static Axis Around(IEnumerable<double> values, double margin, double from, double to)
        {
            double[] all = [.. values];
            double middle = (all.Min() + all.Max()) / 2, reach = Math.Max(all.Max() - all.Min(), NarrowestRange) * (0.5 + margin);
            return new(middle - reach, middle + reach, from, to);
        }

        public double Place(double value) => double.Lerp(From, To, (value - Low) / (High - Low));
    }
}
