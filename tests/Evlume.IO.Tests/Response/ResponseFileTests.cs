using System.Text;
using System.Xml.Linq;
using CsCheck;
using Evlume.IO.Response;

namespace Evlume.IO.Tests.Response;

public sealed class ResponseFileTests : IDisposable
{
    // The sRGB curve.
    private static readonly string[] Sample =
        File.ReadAllLines(Path.Combine(Requires.RepositoryRoot, "tests/Evlume.IO.Tests/Response/Samples/response-v1.csv"));

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("as written"), InlineData("padded"), InlineData("european"), InlineData("tabs"), InlineData("quoted")]
    [InlineData("sorted"), InlineData("reordered"), InlineData("no comment")]
    public void Version_1_reads_the_same_however_a_spreadsheet_saves_it(string form)
    {
        var lines = form switch
        {
            "padded" => [Sample[0] + ",,,", .. Sample[1..], ",,,"],
            "european" => Sample.Select(line => line.Replace(',', ';').Replace('.', ',')),
            "tabs" => Sample.Select(line => line.Replace(',', '\t')),
            "quoted" => Sample.Select(line => $"\"{line.Replace(",", "\",\"")}\""),
            "sorted" => [.. Sample[..2], .. Sample[2..].OrderDescending()],
            "reordered" => Sample.Select(line => string.Join(',', line.Split(',').Reverse())),
            "no comment" => Sample[1..],
            _ => Sample,
        };
        var curve = Read(lines, form == "tabs" ? Encoding.Unicode : Encoding.UTF8);

        Assert.Equal(0.2158605, curve.Irradiance(128 / 255.0), 1e-6);
        Assert.Equal(0.1099, curve.Weight(1), 1e-3);
    }

    [Fact]
    public void Any_curve_survives_writing_and_reading() => Gen.Double[0.2, 5].Sample(
        gamma =>
        {
            using var text = new StringWriter();
            var curve = ResponseCurve.Gamma(gamma);
            ResponseFile.Write(text, curve);
            var read = Read([text.ToString()]);
            return Enumerable.Range(0, 256).All(
                level => Math.Abs(read.Irradiance(level / 255.0) - curve.Irradiance(level / 255.0)) < 1e-8);
        },
        seed: "0000000000a1", iter: 20, threads: 1);

    [Fact]
    public void Newer_cut_and_damaged_files_are_refused()
    {
        Assert.Contains("version 2", Refusal(["\"# Evlume response version 2\";;", "anything"]));
        Assert.Contains("no row for level 198", Refusal(Sample[..200]));
        Assert.Contains("line 258", Refusal([.. Sample[..^1], "255,1"]));
        Assert.Contains("line 259", Refusal([.. Sample, Sample[9]]));
        Assert.Contains("falls", Refusal([.. Sample[..^1], "255,0.5,1,1"]));
        Assert.Contains("not a response curve", Refusal(["t,x", "1,2"]));
        Assert.Contains("not a response curve", Refusal([]));

        string Refusal(string[] lines) => Assert.Throws<EvlumeException>(() => Read(lines)).Message;
    }

    [Fact]
    public void The_plot_of_a_linear_response_is_a_diagonal_and_three_level_lines()
    {
        using var stream = new MemoryStream();
        ResponsePlot.Write(stream, ResponseCurve.Linear);
        stream.Position = 0;
        var panels = XDocument.Load(stream).Root!.Elements().Where(element => element.Name.LocalName == "g");
        var heights = panels.Select(
            panel => panel.Elements().Last().Attribute("points")!.Value.Split(' ').Where((_, i) => i % 2 == 1));

        Assert.Equal([256, 1, 1, 1], heights.Select(curve => curve.Distinct().Count()));
    }

    private ResponseCurve Read(IEnumerable<string> lines, Encoding? encoding = null)
    {
        File.WriteAllText(_scratch["response.csv"], string.Join("\r\n", lines), encoding ?? Encoding.ASCII);
        return ResponseFile.Read(_scratch["response.csv"]);
    }
}
