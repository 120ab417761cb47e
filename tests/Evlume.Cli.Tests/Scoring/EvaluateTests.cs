using System.Text.Json.Nodes;
using Evlume.IO.Images.Png;
using Evlume.IO.Output;

namespace Evlume.Cli.Tests.Scoring;

public sealed class EvaluateTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    /// <summary>Writes flat images, each a value at a time in milliseconds.</summary>
    private string Save(string name, (int Ms, float Value)[] images, int width = 16)
    {
        using var array = new NpyImageWriter(_scratch[name], replace: false);
        using var times = new TimesWriter(TimesWriter.PathBeside(_scratch[name]), replace: false);
        foreach (var (ms, value) in images)
        {
            var image = new Raster(width, 14, 1, [.. Enumerable.Repeat(value, width * 14)]);
            array.Write(1000L * ms, image);
            times.Write(1000L * ms, image);
        }
        array.Complete();
        times.Complete();
        return _scratch[name];
    }

    private static JsonNode Json(params string[] arguments) =>
        JsonNode.Parse(Cli.Succeed(["evaluate", "--json", .. arguments]).Output)!;

    [Fact]
    public void The_means_agree_with_the_independent_scorer()
    {
        string scene = Requires.Shared("data/scenes/warehouse-hdr");
        double[] expected = [.. Requires.Python("numpy, skimage", """
            sys.dont_write_bytecode = True
            sys.path.insert(0, sys.argv[1])
            from score import score
            truth = numpy.load(sys.argv[2] + "/truth/frames.npy")[:6]
            output = numpy.roll(truth, 1, axis=2).astype("f4") * 1.2 - 0.02
            numpy.save(sys.argv[3] + ".npy", output)
            numpy.savetxt(sys.argv[3] + ".times.txt", numpy.loadtxt(sys.argv[2] + "/truth/times.txt")[:6])
            print(*score(output, truth))
            """, Requires.Shared("tools"), scene, _scratch["out"]).Split(' ').Select(double.Parse)];

        var mean = Json(_scratch["out.npy"], "--reference", Path.Combine(scene, "truth"), "--no-q")["mean"]!;

        Assert.Equal(expected[0], (double)mean["mse"]!, 1e-9);
        Assert.Equal(expected[1], (double)mean["psnrMu"]!, 1e-4);
        Assert.Equal(expected[2], (double)mean["ssimMu"]!, 1e-6);
    }

    [Fact]
    public void Json_keeps_its_contract_even_for_an_identical_image()
    {
        string output = Save("out.npy", [(0, 0.5f), (20, 9), (40, 0.6f)]), reference = Save("ref.npy", [(0, 0.5f), (40, 0.5f)]);

        var json = Json(output, "--reference", reference);

        var frames = json["frames"]!.AsArray();
        Assert.Equal([(0, 0), (2, 40_000)], frames.Select(frame => ((int)frame!["index"]!, (int)frame["timeUs"]!)));
        Assert.All([.. frames, json["mean"]], scores => Assert.All(
            ["mse", "psnr", "ssim", "psnrMu", "ssimMu", "q"], key => Assert.True(scores!.AsObject().ContainsKey(key), key)));
        Assert.Equal((0, null, 10), ((double)frames[0]!["mse"]!, frames[0]!["psnr"], (double)frames[0]!["q"]!));
        Assert.Equal(20, (double)frames[1]!["psnr"]!, 1e-4);
        Assert.Equal(23.0103, (double)json["mean"]!["psnr"]!, 1e-4);
    }

    [Fact]
    public void The_table_and_the_csv_give_each_image_and_the_mean()
    {
        string[] arguments =
            ["evaluate", Save("out.npy", [(0, 0.5f), (40, 0.75f)]), "--reference", Save("ref.npy", [(0, 0.5f), (40, 0.5f)])];

        string[] table = Cli.Succeed(arguments).Output.TrimEnd().Split('\n'),
            csv = Cli.Succeed([.. arguments, "--csv"]).Output.Split('\n');

        Assert.Matches(@"^0 +0\.000000 +0\.000000 +inf +1\.0000 ", table[1]);
        Assert.Matches(@"^mean +0\.031250 +15\.05 ", table[3]);
        Assert.StartsWith("index,timeUs,mse,psnr,ssim,psnrMu,ssimMu,q,scoredShare,gain,offset", csv[0]);
        Assert.StartsWith("1,40000,0.0625,12.0411998,", csv[2]);
        Assert.StartsWith("mean,,0.03125,", csv[3]);
    }

    [Fact]
    public void The_options_reach_the_scores()
    {
        using (var file = File.Create(_scratch["mask.png"]))
            PngEncoder.Write(file, new Raster(16, 14, 1, [.. Enumerable.Range(0, 16 * 14).Select(i => i % 16 < 12 ? 1f : 0)]));
        string[] pair = [Save("out.npy", [(5, 3)]), "--reference", Save("ref.npy", [(0, 2)]), "--tolerance", "5"];
        JsonNode With(params string[] options) => Json([.. pair, .. options])["frames"]![0]!;

        Assert.Equal(0.75, (double)With("--mask", _scratch["mask.png"])["scoredShare"]!);
        Assert.Equal(2, (double)With("--fit")["offset"]!);
        Assert.Null(With("--peak", "2")["psnrMu"]);
        Assert.Null(With("--no-q")["q"]);
        Assert.NotEqual((double)With()["q"]!, (double)With("--white-luminance", "1")["q"]!);
        Assert.NotEqual((double)With()["q"]!, (double)With("--pixels-per-degree", "60")["q"]!);
    }

    [Theory]
    [InlineData(0, 18, "", 1, "is 18x14 and")]
    [InlineData(7, 16, "", 1, "times do not match")]
    [InlineData(0, 16, "--csv --json", 2, "one of them")]
    [InlineData(0, 16, "--peak NaN", 2, "--peak cannot be 'NaN'")]
    public void Mistakes_get_one_clear_error(int ms, int width, string options, int exitCode, string expected)
    {
        var outcome = Cli.Run(
        [
            "evaluate", Save("out.npy", [(ms, 1)], width), "--reference", Save("ref.npy", [(0, 1)]),
            .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        ]);
        Assert.Equal(exitCode, outcome.ExitCode);
        Assert.Contains(expected, outcome.Error);
    }
}
