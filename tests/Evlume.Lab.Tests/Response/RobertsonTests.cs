using System.Globalization;
using Evlume.Brackets;
using Evlume.IO.Brackets;
using Evlume.Lab.Metrics;
using Evlume.Lab.Response;
using Evlume.Lab.Simulation;

namespace Evlume.Lab.Tests.Response;

public class RobertsonTests(ITestOutputHelper log)
{
    [Theory, InlineData("linear"), InlineData("srgb"), InlineData("gamma"), InlineData("s-shaped")]
    public void A_known_curve_is_recovered_within_two_percent(string name)
    {
        var truth = name switch
        {
            "linear" => ResponseCurve.Linear,
            "srgb" => ResponseCurve.Srgb,
            "gamma" => ResponseCurve.Gamma(2.2),
            _ => KnownCurves.SShaped,
        };
        var found = Estimate(KnownCurves.Photograph(truth));
        double[] levels = [.. Enumerable.Range(0, 256).Select(level => level / 255.0)];
        double ofWhite = levels.Max(level => Math.Abs(found.Irradiance(level) - truth.Irradiance(level)));
        // Under 2% of white, the noise is over a tenth of the signal.
        double relative = levels.Where(level => truth.Irradiance(level) >= 0.02)
            .Max(level => Math.Abs(found.Irradiance(level) / truth.Irradiance(level) - 1));
        log.WriteLine($"{name}: at worst {relative:P2} of the value and {ofWhite:P2} of white");

        Assert.InRange(relative, 0, 0.02);
        Assert.InRange(ofWhite, 0, 0.02);
    }

    [Fact]
    public void The_weights_are_the_slope_of_the_response()
    {
        var found = Estimate(KnownCurves.Photograph(KnownCurves.SShaped));

        // The derivative of tanh is 1 - tanh².
        Assert.All(Enumerable.Range(5, 246), level =>
            Assert.Equal(1 - Math.Pow((level / 127.5 - 1) * Math.Tanh(1.5), 2), found.Weight(level / 255.0), 0.04));
        Assert.Equal((0, 0), (found.Weight(0), found.Weight(1)));
    }

    [Fact]
    public void A_camera_that_saturates_below_full_scale_has_no_weight_above_that()
    {
        var bracket = KnownCurves.Photograph(ResponseCurve.Linear, clipHigh: 200 / 255.0);
        var found = Estimate(bracket);

        Assert.Equal(200, bracket.White);
        Assert.Equal(0.5, found.Irradiance(100 / 255.0), 0.005);
        Assert.Equal((1, 0), (found.Irradiance(0.9), found.Weight(0.9)));
    }

    [Fact]
    public void The_merged_bracket_is_the_scene()
    {
        var bracket = KnownCurves.Photograph(ResponseCurve.Srgb);
        float[] merged = bracket.Merge(Estimate(bracket), seconds: 1).Values;
        float[] truth = KnownCurves.Still(1, SimulationOptions.Ideal).Truth(0).Values;

        Assert.InRange(merged.Zip(truth, (a, b) => Math.Abs(a / b - 1)).Average(), 0, 0.02);
        Assert.InRange(merged.Zip(truth).Where(pair => pair.Second > 1).Average(pair => pair.First / pair.Second), 0.99, 1.01);
    }

    [Theory, InlineData(Method.Smoother), InlineData(Method.Akf)]
    public void The_estimated_curve_improves_a_scene_filmed_through_an_S_shaped_one(Method method)
    {
        var cancellation = TestContext.Current.CancellationToken;
        var camera = SimulationOptions.Davis346 with { Response = KnownCurves.SShaped };
        using var simulation = new SimulatedRecording(new TextureScene(120, 90, 480_000), camera);
        using var recording = simulation.ToMemory(cancellation);
        long[] times = [.. simulation.TruthTimes(40)];

        double linear = Psnr(null), estimated = Psnr(Estimate(KnownCurves.Photograph(KnownCurves.SShaped)));
        log.WriteLine($"{method}: {linear:F1} dB as linear, {estimated:F1} dB with the estimate");
        Assert.InRange(estimated - linear, 3, 40);

        double Psnr(ResponseCurve? response) => PixelError.Psnr(
            new Reconstruction(recording, new() { Method = method, Response = response }, cancellation)
                .Render(OutputTimes.At(times), cancellation: cancellation).Zip(simulation.Truth(times))
                .Average(pair => PixelError.Mse(MuLaw.Compand(pair.First.Raster), MuLaw.Compand(pair.Second))));
    }

    [Fact]
    public void The_Memorial_Church_curve_agrees_with_OpenCV()
    {
        string folder = Requires.Shared("data/bracket");
        // OpenCV fits a curve to each channel. Laying the channels side by side makes it fit one to them all.
        double[] theirs = [.. Requires.Python("cv2, glob, numpy", """
            pictures = [cv2.imread(name)[::4, ::4] for name in sorted(glob.glob(sys.argv[1] + "/*.png"))]
            pooled = [cv2.merge([picture.reshape(len(picture), -1).copy()] * 3) for picture in pictures]
            print(*cv2.createCalibrateRobertson().process(pooled, 32 / 2 ** numpy.arange(16, dtype="f4"))[:, 0, 0])
            """, folder).Split(' ')
            .Select(text => text.StartsWith("nan", StringComparison.Ordinal) ? 0 : double.Parse(text, CultureInfo.InvariantCulture))];
        var ours = Estimate(BracketFolder.Read(folder, cancellation: TestContext.Current.CancellationToken));

        // The film's fog reaches about level 20, and OpenCV takes level 255 for the mean of all that is clipped.
        double[] differences = [.. Enumerable.Range(30, 221)
            .Select(level => Math.Abs(ours.Irradiance(level / 255.0) / ours.Irradiance(128 / 255.0) / theirs[level] - 1))];
        log.WriteLine($"OpenCV: mean {differences.Average():P2}, worst {differences.Max():P2}");
        Assert.InRange(differences.Average(), 0, 0.02);
        Assert.InRange(differences.Max(), 0, 0.05);
    }

    [Fact]
    public void Brackets_that_cannot_give_a_curve_are_refused()
    {
        var shots = KnownCurves.Photograph(ResponseCurve.Linear).Shots;

        Assert.Contains("is darker than", Refusal(shots.Select(shot => shot with { Seconds = 1 / shot.Seconds })));
        Assert.Contains("different exposures", Refusal(shots.Select(shot => shot with { Seconds = 1 })));
        Assert.Contains("automatic gain", Refusal(shots.Select(shot => shot with { Image = shots[3].Image })));
        Assert.Contains("1x1 grey", Refusal([.. shots, new("small", new(1, 1, 1, 255, new ushort[1]) { TimeUs = 0 }, 99)]));
        Assert.Contains("add exposures",
            Refusal([shots[0], new("dim", KnownCurves.Still(1f / 16, SimulationOptions.Vga).ReadFrames().Single(), 1.0 / 16)]));

        static string Refusal(IEnumerable<Shot> shots) => Assert.Throws<EvlumeException>(() => Estimate(new("test", shots))).Message;
    }

    private static ResponseCurve Estimate(Bracket bracket) => Robertson.Estimate(bracket, TestContext.Current.CancellationToken);
}
