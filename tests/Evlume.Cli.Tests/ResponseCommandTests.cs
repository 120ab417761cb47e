using Evlume.IO.Images;
using Evlume.IO.Images.Png;
using Evlume.IO.Response;
using Evlume.Lab.Simulation;

namespace Evlume.Cli.Tests;

public sealed class ResponseCommandTests : IDisposable
{
    private const string Times = "1/1000,1/500,1/250,1/125,1/62.5";

    private readonly Scratch _scratch = new();

    // Pictures 8 to 12, so that the order of their names is not that of their characters.
    public ResponseCommandTests()
    {
        Directory.CreateDirectory(_scratch["bracket"]);
        for (int stop = -2; stop <= 2; stop++)
        {
            using var file = File.Create(_scratch[$"bracket/shot{10 + stop}.png"]);
            PngEncoder.Write(file, Film(float.Exp2(stop)).ReadFrames().Single());
        }
    }

    public void Dispose() => _scratch.Dispose();

    [Theory, InlineData("merged.exr", true), InlineData("merged.tif", false)]
    public void A_bracket_gives_its_curve_a_plot_and_its_HDR_image(string merged, bool listInFolder)
    {
        if (listInFolder)
            File.WriteAllLines(_scratch["bracket/Shutter speeds.txt"], Times.Split(','));
        string[] times = listInFolder ? [] : ["--exposures", Times];
        Cli.Succeed(["response", _scratch["bracket"], "-o", _scratch["curve.csv"], "--merge", _scratch[merged], .. times]);

        Assert.Equal(Math.Pow(0.5, 2.2), ResponseFile.Read(_scratch["curve.csv"]).Irradiance(0.5), 0.004);
        Assert.Contains("Weighting function", File.ReadAllText(_scratch["curve.svg"]));
        Assert.Equal(
            Film(1).Truth(0).Values, ImageFile.ReadRaster(_scratch[merged]).Values, (a, b) => Math.Abs(a - b) < 0.02 * b + 1e-4);
        Cli.Succeed(
            "simulate", "demo", "-o", _scratch["out"], "--size", "8x8", "--duration", "0.04", "--response", _scratch["curve.csv"]);
    }

    [Theory]
    [InlineData(null, "no exposure time in its EXIF"), InlineData("1000,500,250,125,62.5", "write 1/250 rather than 250")]
    [InlineData("1,2", "2 times for 5 pictures"), InlineData("times.txt", "neither a file nor a list")]
    public void Missing_or_wrong_times_get_one_sentence_and_write_nothing(string? exposures, string message)
    {
        string[] times = exposures is null ? [] : ["--exposures", exposures];
        var outcome = Cli.Run(["response", _scratch["bracket"], "-o", _scratch["curve.csv"], .. times]);

        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains(message, outcome.Error);
        Assert.Empty(Directory.GetFiles(_scratch.Folder));
    }

    [Fact]
    public void The_list_of_times_is_never_overwritten()
    {
        File.WriteAllLines(_scratch["bracket/times.csv"], Times.Split(','));

        Assert.Equal(1, Cli.Run("response", _scratch["bracket"], "-o", _scratch["bracket/times.csv"], "--force").ExitCode);
        Assert.Equal(Times.Split(','), File.ReadAllLines(_scratch["bracket/times.csv"]));
    }

    private static SimulatedRecording Film(float exposure) => new(
        new TextureScene(90, 70, 40_000, speed: 0, darkest: 0.002f * exposure, brightest: 3 * exposure),
        SimulationOptions.Ideal with { Response = ResponseCurve.Gamma(2.2) });
}
