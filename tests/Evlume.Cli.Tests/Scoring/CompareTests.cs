using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Evlume.Cli.Tests.Scoring;

public sealed partial class CompareTests : IDisposable
{
    private const string AwkwardName = "E2VID, \"v2\" <b>50%_&amp;";

    private readonly Scratch _scratch = new();
    private readonly string _recording, _truth, _output;

    public CompareTests()
    {
        _recording = FilmedFolder.Create(_scratch["stripes"]);
        (_truth, _output) = (Path.Combine(_recording, "truth"), _scratch["out"]);
    }

    public void Dispose() => _scratch.Dispose();

    private Outcome Compare(params string[] options) => Cli.Succeed(["compare", _recording, "-o", _output, .. options]);

    private JsonNode Json(params string[] options) =>
        JsonNode.Parse(Compare(["--json", "--no-q", .. options]).Output)!["recordings"]![0]!;

    private static JsonNode Entry(JsonNode recording, string name) =>
        recording["methods"]!.AsArray().Single(method => (string)method!["name"]! == name)!;

    [Fact]
    public void A_method_scores_what_reconstruct_and_evaluate_give_it()
    {
        Cli.Succeed(
            "reconstruct", _recording, "--method", "akf", "--times", Path.Combine(_truth, "times.txt"), "-o", _scratch["akf.npy"]);
        var alone = JsonNode.Parse(Cli.Succeed("evaluate", _scratch["akf.npy"], "--reference", _truth, "--json", "--no-q").Output)!;

        var compared = Json("--reference", _truth, "--other", $"again={_scratch["akf.npy"]}");

        Assert.Equal(
            ["frames", "again", "events", "edi", "cf", "akf", "smoother"],
            compared["methods"]!.AsArray().Select(method => (string)method!["name"]!));
        Assert.Equal(alone["frames"]!.ToJsonString(), Entry(compared, "again")["frames"]!.ToJsonString());
        Assert.Equal((double)alone["mean"]!["psnr"]!, (double)Entry(compared, "akf")["mean"]!["psnr"]!, 1e-3);
    }

    [Fact]
    public void Without_a_reference_frames_are_withheld_though_a_truth_folder_lies_there()
    {
        var compared = Json("--methods", "edi");

        Assert.True((bool)compared["withheldFrames"]!);
        Assert.Equal(5, Entry(compared, "edi")["frames"]!.AsArray().Count);
        double Psnr(string name) => (double)Entry(compared, name)["mean"]!["psnr"]!;
        Assert.InRange(Psnr("edi") - Psnr("frames"), 3, 40);
    }

    [Fact]
    public void A_mat_file_brings_its_own_reference()
    {
        // The truth is the frames brightened by 51 levels, which is 0.2 of white.
        string mat = _scratch["paper.mat"];
        Requires.Python("numpy, cv2, scipy.io", """
            times = numpy.loadtxt(sys.argv[1] + "/images.txt", usecols=0) * 1e6
            image = numpy.dstack([cv2.imread(f"{sys.argv[1]}/{time:.0f}.png", 0) for time in times])
            events = numpy.loadtxt(sys.argv[1] + "/events.txt") * [1e6, 1, 1, 2] + [0, 1, 1, -1]
            truth = numpy.repeat(image[:, :, None] + 51.0, 3, axis=2)
            scipy.io.savemat(sys.argv[2], dict(events=events.round(), image=image, time_image=times.round(), HDR_mat=truth))
            """, _recording, mat);

        string evaluated = Cli.Succeed("evaluate", _recording, "--reference", mat, "--json", "--no-q").Output;
        string compared = Cli.Succeed("compare", mat, "-o", _output, "--methods", "cf", "--json", "--no-q").Output;

        Assert.Equal(0.04, (double)JsonNode.Parse(evaluated)!["mean"]!["mse"]!, 1e-6);
        Assert.Equal(0.04, (double)Entry(JsonNode.Parse(compared)!["recordings"]![0]!, "frames")["mean"]!["mse"]!, 1e-6);
    }

    [Fact]
    public void Several_recordings_get_a_row_each_and_a_mean()
    {
        string table = Compare(
            FilmedFolder.Create(_scratch["second"]), "--reference", _scratch["{}/truth"], "--methods", "events", "--fit", "events").Output;

        Assert.Matches(@"Q-score +frames +events\*\s+stripes .*\s+second .*\s+mean ", table);
        Assert.Equal(["report.html", "scores.csv", "table.tex"], Directory.GetFiles(_output).Select(Path.GetFileName).Order());
        Assert.Equal(1 + 2 * 2 * (FilmedFolder.TruthImages + 1), File.ReadAllLines(Path.Combine(_output, "scores.csv")).Length);
    }

    [Fact]
    public void Names_stay_text_in_the_csv_and_the_latex()
    {
        Compare("--reference", _truth, "--methods", "cf", "--other", $"{AwkwardName}={_truth}", "--other", $"@sum={_truth}");

        string names = Requires.Python("csv", """
            print(sorted({row["method"] for row in csv.DictReader(open(sys.argv[1]))})[:2], end="")
            """, Path.Combine(_output, "scores.csv"));
        Assert.Equal($"[\"'@sum\", '{AwkwardName}']", names);
        Assert.Contains(@"\textless{}b\textgreater{}50\%\_\&amp;", File.ReadAllText(Path.Combine(_output, "table.tex")));
    }

    [Fact]
    public void An_earlier_report_is_replaced_only_by_force_and_nothing_beside_it_is_touched()
    {
        Directory.CreateDirectory(_output);
        File.WriteAllText(Path.Combine(_output, "report.html"), "old");
        File.WriteAllText(Path.Combine(_output, "notes.txt"), "mine");

        Assert.Contains("--force", Cli.Run("compare", _recording, "-o", _output).Error);
        Assert.Equal(2, Directory.GetFiles(_output).Length);

        Compare("--force", "--methods", "cf", "--no-q");
        Assert.StartsWith("<!DOCTYPE html>", File.ReadAllText(Path.Combine(_output, "report.html")));
        Assert.Equal("mine", File.ReadAllText(Path.Combine(_output, "notes.txt")));
    }

    [Theory]
    [InlineData("--methods akf,best", "best, which is no method"), InlineData("--other results", "a name and a path")]
    [InlineData("--other akf=results", "cannot be named akf"), InlineData("--fit E2VID", "which is not compared")]
    [InlineData("--reference a --reference b", "2 times for 1"), InlineData("--mask mask.png", "add --reference")]
    public void Bad_usage_is_explained(string options, string expected)
    {
        var outcome = Cli.Run(["compare", _recording, "-o", _output, .. options.Split(' ')]);
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(expected, outcome.Error);
        Assert.False(Path.Exists(_output));
    }

    [Fact]
    public void The_report_works_in_a_browser_with_no_other_file()
    {
        string chromium = Requires.Program("chromium"), name = AwkwardName;
        Cli.Succeed(
            "compare", _recording, "--reference", _truth, "--methods", "akf", "--other", $"{name}={_truth}", "-o", _scratch["report.html"]);

        // The report allows no script, so a page around it does the clicking and the looking.
        File.WriteAllText(_scratch["probe.html"], """
            <iframe src="report.html" width="400" height="900"></iframe><pre></pre>
            <script>onload = () => {
              const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
              const shown = () => all("img").filter(image => image.offsetWidth > 0);
              const first = shown();
              all("[aria-label=Moment] label")[2].click();
              const later = shown();
              all("[aria-label=View] label")[1].click();
              document.querySelector("pre").textContent = JSON.stringify({
                widths: [...new Set(all("img").map(image => image.naturalWidth))],
                first: first.map(image => image.alt),
                later: later.filter(image => !first.includes(image)).length,
                errors: shown().map(image => image.alt),
                columns: all("#summary th[scope=col]").slice(1, 4).map(cell => cell.textContent),
                best: all("#summary tbody td").map(cell => getComputedStyle(cell).fontWeight == 700),
                curves: all("svg path").filter(path => path.getTotalLength() > 400).length,
                outside: all("[src]:not([src^='data:']), [href]:not([href^='#']), script").length,
                overflows: page.documentElement.scrollWidth > page.documentElement.clientWidth,
              });
            };</script>
            """);
        var run = ChildProcess.Run(chromium,
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", $"--user-data-dir={_scratch["profile"]}", "--allow-file-access-from-files",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            "--dump-dom", new Uri(_scratch["probe.html"]).AbsoluteUri,
        ]);

        Assert.True(Findings().IsMatch(run.Output), run.Error);
        var seen = JsonNode.Parse(WebUtility.HtmlDecode(Findings().Match(run.Output).Groups[1].Value))!;
        IEnumerable<T> Each<T>(string key) => seen[key]!.AsArray().GetValues<T>();
        Assert.Equal([FilmedFolder.Width], Each<int>("widths"));
        Assert.Equal(["reference", "frames", name, "akf"], Each<string>("first"));
        Assert.Equal(["reference", "error of frames", $"error of {name}", "error of akf"], Each<string>("errors"));
        Assert.Equal(["frames", name, "akf"], Each<string>("columns"));
        Assert.Equal([false, true, false, false, true, false, false, true, false], Each<bool>("best"));
        // The copy of the truth has an SSIM to plot, but no finite PSNR.
        Assert.Equal((4, 5, 0, false), ((int)seen["later"]!, (int)seen["curves"]!, (int)seen["outside"]!, (bool)seen["overflows"]!));
    }

    [GeneratedRegex("<pre>(.+)</pre>")]
    private static partial Regex Findings();
}
