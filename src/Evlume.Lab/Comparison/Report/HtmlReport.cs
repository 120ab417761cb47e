using System.Net;

namespace Evlume.Lab.Comparison.Report;

/// <summary>
/// A comparison as one page that needs no other file. It has no script, and forbids any: its switches are radio buttons that the
/// style sheet reads.
/// </summary>
internal sealed class HtmlReport(TextWriter page, Standings standings)
{
    public static string Text(string text) => WebUtility.HtmlEncode(text);

    public void Write()
    {
        var contests = standings.Contests;
        string subject = contests.Count == 1 ? contests[0].Recording : $"{contests.Count} recordings";
        page.Write($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <title>Evlume comparison: {Text(subject)}</title>
            <style>
            {ReportStyle.Sheet}
            </style>
            </head>
            <body>
            <header><p class="brand">Evlume</p><h1>Methods compared on {Text(subject)}</h1></header>
            <main>

            """);
        WriteTableOne();
        foreach (var (index, contest) in contests.Index())
            WriteContest(index, contest);
        page.Write($"""
            </main>
            <footer>
            <p>Values are scored with 1 as the frames' white. The mu scores follow μ-law companding, so that highlights do not
            drown the shadows. A mean PSNR is that of the mean error. The Q-score is the Q of HDR-VDP 3.0.6 (Mantiuk et al.) for the
            side-by-side task, and 10 is best.</p>
            </footer>
            </body>
            </html>

            """);
    }

    private void WriteTableOne()
    {
        var measures = standings.Taken(Measure.OfThePaper);
        var contenders = standings.Contenders;
        string Across(Func<Measure, string, string, string> cell) => string.Concat(measures.SelectMany(measure =>
            contenders.Select((contender, column) => cell(measure, contender, column == 0 ? "first" : ""))));

        page.WriteLine("""<section id="summary"><div class="scroll"><table><thead><tr><td></td>""");
        foreach (var measure in measures)
            page.WriteLine($"""<th scope="colgroup" colspan="{contenders.Count}" class="group first">{Heading(measure)}</th>""");
        page.WriteLine("""</tr><tr><th scope="col" class="name">Recording</th>""");
        page.WriteLine(Across((_, contender, style) => $"""<th scope="col" class="{style}">{Text(contender)}</th>"""));
        page.WriteLine("</tr></thead><tbody>");
        foreach (var (index, row) in standings.Rows.Index())
        {
            page.WriteLine(index < standings.Contests.Count
                ? $"""<tr><th scope="row" class="name"><a href="#recording-{index}">{Text(row.Name)}</a></th>"""
                : """<tr class="mean"><th scope="row" class="name">Mean</th>""");
            page.WriteLine(Across((measure, contender, style) => Cell(row.Cell(measure, contender), style)) + "</tr>");
        }
        page.WriteLine($"""
            </tbody></table></div>
            <p class="note">The best of each group is highlighted. “{Lineup.Frames}” is what the frames give with no events.
            {(standings.HasFits ? Standings.FitNote : "")}</p></section>
            """);
    }

    private void WriteContest(int index, Contest contest)
    {
        int images = contest.Entries[0].Evaluation.Images.Count;
        string truth = contest.WithholdsFrames ? "frames that were withheld from the methods" : "reference images";
        page.WriteLine($"""
            <section id="recording-{index}" class="recording">
            <h2>{Text(contest.Recording)}</h2>
            <p class="note">Scored on {images} {truth}, {contest.Gallery.Size.Width} × {contest.Gallery.Size.Height} pixels.</p>
            """);
        WriteGallery(index, contest);

        page.WriteLine("""<div class="charts">""");
        Measure[] plotted = contest.WithholdsFrames ? [Measure.Psnr, Measure.Ssim] : [Measure.PsnrMu, Measure.SsimMu];
        foreach (var measure in plotted)
        {
            page.WriteLine($"<figure><figcaption>{measure.Title} over time</figcaption>");
            new TimeChart(page, contest, measure).Write(Colour);
            page.WriteLine("</figure>");
        }
        page.WriteLine("</div>");

        var measures = standings.Taken(Measure.All);
        page.WriteLine("""<div class="scroll"><table class="means"><thead><tr><th scope="col" class="name">Method</th>""");
        page.WriteLine(string.Concat(measures.Select(measure => $"""<th scope="col">{Heading(measure)}</th>"""))
            + "</tr></thead><tbody>");
        foreach (var entry in contest.Entries)
        {
            page.WriteLine($"""<tr><th scope="row" class="name">{Key(entry)}</th>""");
            page.WriteLine(string.Concat(measures.Select(measure => Cell(standings.Rows[index].Cell(measure, entry.Label))))
                + "</tr>");
        }
        page.WriteLine("</tbody></table></div></section>");
    }

    private void WriteGallery(int index, Contest contest)
    {
        string Switch(string group, string style, bool chosen, string label) =>
            $"""<label><input type="radio" name="{group}-{index}" class="{style}"{(chosen ? " checked" : "")}>{label}</label>""";
        var moments = contest.Gallery.Moments;
        var measure = contest.WithholdsFrames ? Measure.Psnr : Measure.PsnrMu;
        page.WriteLine("""<div class="controls"><div class="switch" role="radiogroup" aria-label="Moment">""");
        foreach (var (number, moment) in moments.Index())
            page.WriteLine(Switch("moment", $"at-{number}", number == 0, $"{TimeChart.Seconds(contest, moment.TimeUs):0.000} s"));
        page.WriteLine($"""
            </div><div class="switch" role="radiogroup" aria-label="View">
            {Switch("view", "show-picture", true, "Picture")}{Switch("view", "show-error", false, "Error")}</div>
            <p class="note picture">All share one tone mapping. Below each is its {measure.Title}.</p>
            <p class="note error">too dark <span class="scale"></span> too bright, to {Gallery.FullError} of the μ-law range</p></div>
            """);

        string truth = contest.WithholdsFrames ? "withheld frame" : "reference";
        foreach (var (number, moment) in moments.Index())
        {
            page.WriteLine($"""<div class="moment moment-{number}">""");
            page.WriteLine($"""<figure>{Image(moment.Truth, "", truth)}<figcaption><b>{truth}</b></figcaption></figure>""");
            foreach (var entry in contest.Entries)
            {
                var exhibit = moment.Exhibits[entry.Name];
                page.WriteLine($"""
                    <figure>{Image(exhibit.Picture, "picture", entry.Name)}{Image(exhibit.Error, "error", $"error of {entry.Name}")}
                    <figcaption><b>{Key(entry)}</b>
                    <span>{measure.Show(entry.Evaluation.Images[moment.Place].Scores)} dB</span></figcaption></figure>
                    """);
            }
            page.WriteLine("</div>");
        }
    }

    private string Colour(Entry entry) => ReportStyle.ColourOf(entry, standings.Contenders);

    private string Key(Entry entry) => $"""<i class="key" style="background:{Colour(entry)}"></i>{Text(entry.Label)}""";

    private static string Heading(Measure measure) => $"{measure.Title.Replace(" x ", " × ")} {(measure.LowerIsBetter ? "↓" : "↑")}";

    private static string Cell((string Text, bool IsBest) cell, string style = "") =>
        $"""<td class="{style}{(cell.IsBest ? " best" : "")}">{cell.Text}</td>""";

    private static string Image(byte[] png, string style, string description) =>
        $"""<img class="{style}" alt="{Text(description)}" src="data:image/png;base64,{Convert.ToBase64String(png)}">""";
}
