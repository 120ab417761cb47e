using Evlume.Lab.Comparison;
using Evlume.Lab.Simulation;
using Evlume.Sequences;

namespace Evlume.Lab.Tests.Comparison;

public class ContestTests
{
    private static SimulatedRecording Film(SimulationOptions options) =>
        new(new FormulaScene(32, 24, 300_000, (x, y, t) => 0.6 + 0.55 * Math.Sin(0.4 * x + 0.1 * y - 60 * t)), options);

    private static Contest Run(Trial trial, params (string Name, IImageSequence Images)[] others) => Contest.Run(
        "waves", trial, new([], others, new HashSet<string> { "scaled" }), _ => throw new InvalidOperationException(), _ => [],
        new() { Viewing = null }, TestContext.Current.CancellationToken);

    private static double Psnr(Contest contest, string name) =>
        contest.Entries.Single(entry => entry.Name == name).Evaluation.Mean.Psnr;

    [Fact]
    public void The_true_light_predicts_withheld_frames_through_blur_exposure_response_and_clipping()
    {
        using var recording = Film(new() { ExposureUs = 20_000, ExposureSwing = 0.4, Response = ResponseCurve.Gamma(2.2) });
        var trial = new WithheldTrial(recording, new() { Response = ResponseCurve.Gamma(2.2) });

        var contest = Run(
            trial,
            ("dense", Clip.At("dense", Clip.Grid(0, 500, 600), recording.Truth)),
            ("sharp", Clip.At("sharp", trial.Truth.TimesUs!, recording.Truth)));

        Assert.InRange(Psnr(contest, "dense"), 48, 100);
        Assert.InRange(Psnr(contest, "sharp"), 20, 42);
        Assert.InRange(Psnr(contest, "frames"), 0, 15);
    }

    [Fact]
    public void No_method_sees_a_withheld_frame_and_each_lies_between_two_that_it_sees()
    {
        using var recording = Film(new());
        long[] all = [.. recording.ReadFrames().Select(frame => frame.TimeUs)];
        using var given = WithheldTrial.Given(recording);

        Assert.Equal([all[0], all[2], all[4], all[6]], given.ReadFrames().Select(frame => frame.TimeUs));
        Assert.Equal([all[2], all[4], all[6]], given.ReadFrames(all[1]).Select(frame => frame.TimeUs));
        Assert.Equal([all[1], all[3], all[5]], new WithheldTrial(recording, new()).Truth.TimesUs);
    }

    [Fact]
    public void Everyone_is_scored_on_the_images_that_all_have_and_only_the_named_are_fitted()
    {
        using var recording = Film(new());
        long[] times = [.. Clip.Grid(30_000, 20_000, 20)];
        Raster Halved(long time) => new(32, 24, 1, [.. recording.Truth(time).Values.Select(value => value / 2)]);
        List<string> notices = [];
        var trial = new ReferenceTrial(Clip.At("ref", times, recording.Truth), recording, new(), notices.Add);

        var contest = Run(trial, ("scaled", Clip.At("a", times[2..], Halved)), ("plain", Clip.At("b", times[..10], Halved)));

        Assert.Contains("lie outside", Assert.Single(notices));
        Assert.Equal(["frames", "scaled*", "plain"], contest.Entries.Select(entry => entry.Label));
        Assert.All(contest.Entries, entry => Assert.Equal(times[2..10], entry.Evaluation.Images.Select(image => image.TimeUs!.Value)));
        Assert.True(Psnr(contest, "scaled") > 100 && Psnr(contest, "plain") < 12);
    }

    [Fact]
    public void A_reference_on_another_clock_is_refused()
    {
        using var recording = Film(new());
        var reference = Clip.At("ref", Clip.Grid(5_000_000, 40_000, 5));
        Assert.Contains(
            "frames' clock", Assert.Throws<EvlumeException>(() => new ReferenceTrial(reference, recording, new(), null)).Message);
    }

    [Fact]
    public void One_tone_mapping_serves_all_so_a_dark_output_looks_dark()
    {
        using var recording = Film(new());
        var truth = Clip.At("ref", [100_000], recording.Truth);
        var gallery = new Gallery(truth, [0], display => [(byte)(255 * display.Values.Average())]);
        var image = truth.Image(0);

        gallery.Add("same", 0, ImagePair.Of(image, image, ("", "")));
        gallery.Add("dark", 0, ImagePair.Of(image with { Values = [.. image.Values.Select(value => value / 4)] }, image, ("", "")));

        var moment = Assert.Single(gallery.Moments);
        Assert.Equal(moment.Truth, moment.Exhibits["same"].Picture);
        Assert.Equal([255], moment.Exhibits["same"].Error);
        Assert.True(moment.Exhibits["dark"].Picture[0] < 0.7 * moment.Truth[0]);
    }

    [Theory]
    [InlineData(BayerPattern.Rggb, "rggb"), InlineData(BayerPattern.Grbg, "grbg")]
    [InlineData(BayerPattern.Gbrg, "gbrg"), InlineData(BayerPattern.Bggr, "bggr")]
    public void A_mosaic_has_the_colours_of_its_name(BayerPattern pattern, string cell)
    {
        var colour = new Raster(6, 4, 3, [.. Enumerable.Range(0, 6 * 4 * 3).Select(i => (float)"rgb"[i % 3])]);
        var mosaic = BayerImages.FromColour(colour, pattern);
        Assert.Equal(cell, string.Concat(new[] { 0, 1, 6, 7 }.Select(pixel => (char)mosaic.Values[pixel])));
        Assert.Equal(colour.Values, BayerImages.ToColour(mosaic, pattern).Values.Select(value => MathF.Round(value)));
    }
}
