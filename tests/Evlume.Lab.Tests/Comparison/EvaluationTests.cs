using Evlume.Lab.Comparison;
using Evlume.Lab.Tests.Metrics;
using Evlume.Sequences;

namespace Evlume.Lab.Tests.Comparison;

public class EvaluationTests
{
    private static readonly Raster Scene = Pictures.Scene(32, 20);

    private static Evaluation Evaluate(IImageSequence output, IImageSequence reference, bool fit = false, int threads = 2) =>
        Evaluation.Of(output, reference, fit, new() { Threads = threads }, TestContext.Current.CancellationToken);

    private static ScoredImage Evaluate(Raster output, Raster reference, bool fit = false) =>
        Evaluate(Clip.Of("out", output), Clip.Of("ref", reference), fit).Images.Single();

    private static Raster Map(Func<float, int, float> function) => Scene with { Values = [.. Scene.Values.Select(function)] };

    [Fact]
    public void Gain_and_offset_are_fitted_only_on_request()
    {
        var output = Map((value, _) => (value + 0.1f) / 4);
        Assert.InRange(Evaluate(output, Scene).Scores.Psnr, 10, 20);
        var fitted = Evaluate(output, Scene, fit: true);
        Assert.Equal(4, fitted.Fit!.Value.Gain, 1e-5);
        Assert.Equal(-0.1, fitted.Fit.Value.Offset, 1e-5);
        Assert.True(fitted.Scores.Psnr > 100);
    }

    [Theory, InlineData(-1), InlineData(0)]
    public void A_fit_turns_a_negative_or_a_blank_into_the_mean(float gain) =>
        Assert.Equal(
            new(0, Scene.Values.Average(value => (double)value)), Evaluate(Map((value, _) => gain * value), Scene, fit: true).Fit);

    [Fact]
    public void Colour_meets_grey_as_luminance()
    {
        var red = new Raster(32, 20, 3, [.. Scene.Values.SelectMany(value => new[] { value / 0.299f, 0, 0 })]);
        Assert.True(Evaluate(red, Scene).Scores.Psnr > 100);
        Assert.True(Evaluate(Scene, red).Scores.Psnr > 100);
    }

    [Fact]
    public void Nan_in_the_reference_and_zero_in_the_mask_leave_pixels_out()
    {
        var reference = Clip.Of("ref", Map((value, i) => i % 32 < 8 ? float.NaN : value));
        var mask = Clip.Of("mask", Map((_, i) => i % 32 < 24 ? 1 : 0));
        var output = Clip.Of("out", Map((value, i) => i % 32 < 8 ? 9 : i % 32 < 24 ? value + 0.1f : float.NaN));

        var image = Evaluate(output, new MaskedSequence(reference, mask)).Images.Single();

        Assert.Equal(0.5, image.ScoredShare);
        Assert.Equal(20, image.Scores.Psnr, 1e-4);
        Assert.InRange(image.Scores.Q, 0, 10);
    }

    [Fact]
    public void An_image_with_no_pixel_to_score_stays_out_of_the_mean()
    {
        Raster blank = Map((_, _) => float.NaN), output = Scene.WithNoise(0.1f);
        Assert.Equal(Evaluate(output, Scene).Scores, Evaluate(Clip.Of("out", output, output), Clip.Of("ref", blank, Scene)).Mean);
        Assert.Contains("No pixel", Assert.Throws<EvlumeException>(() => Evaluate(output, blank)).Message);
    }

    [Fact]
    public void Faults_name_their_place()
    {
        static string Fault(Raster output) => Assert.Throws<EvlumeException>(() => Evaluate(output, Scene)).Message;
        Assert.Contains("NaN at x=3, y=1 in image 0 of out", Fault(Map((value, i) => i == 35 ? float.NaN : value)));
        Assert.Contains("out is 30x20 and ref is 32x20", Fault(new(30, 20)));
        Assert.Contains("transposed", Fault(new(20, 32)));
    }

    [Fact]
    public void The_thread_count_changes_nothing()
    {
        var output = Clip.At("out", Clip.Grid(0, 10_000, 7), time => Scene.WithNoise(0.1f, (int)time));
        var reference = Clip.At("ref", output.TimesUs!, _ => Scene);
        Assert.Equal(Evaluate(output, reference, threads: 1).Images, Evaluate(output, reference, threads: 3).Images);
    }
}
