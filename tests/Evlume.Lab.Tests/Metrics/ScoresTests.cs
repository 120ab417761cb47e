using CsCheck;
using Evlume.Lab.Metrics;

namespace Evlume.Lab.Tests.Metrics;

public class ScoresTests
{
    [Theory, InlineData(1, 1f), InlineData(3, 12f)]
    public void Scores_agree_with_scikit_image(int channels, float peak)
    {
        using var scratch = new Scratch();
        var reference = Pictures.Scene(67, 45, channels, peak);
        var test = reference.WithNoise(0.08f);

        double[] expected = [.. Requires.Python("numpy, skimage.metrics", """
            a, b = (numpy.fromfile(path, "f4").astype("f8").reshape(45, 67, -1) for path in sys.argv[1:])
            for x, y in (a, b), [numpy.log1p(255 * numpy.clip(v, 0, 8) / 8) / numpy.log(256) for v in (a, b)]:
                print(skimage.metrics.peak_signal_noise_ratio(y, x, data_range=1))
                print(skimage.metrics.structural_similarity(
                    x, y, data_range=1, gaussian_weights=True, use_sample_covariance=False, channel_axis=2))
            """, test.SaveTo(scratch["a"]), reference.SaveTo(scratch["b"])).Trim().Split('\n').Select(double.Parse)];

        var scores = Scores.Of(test, reference);
        Assert.Equal(expected[0], scores.Psnr, 1e-9);
        Assert.Equal(expected[1], scores.Ssim, 1e-9);
        Assert.Equal(expected[2], scores.PsnrMu, 1e-5);
        Assert.Equal(expected[3], scores.SsimMu, 1e-6);
    }

    [Fact]
    public void Masked_pixels_have_no_influence() =>
        Gen.Select(Gen.Int[14, 40], Gen.Int[14, 40], Gen.Int[1, 3], Gen.Int).Sample((width, height, channels, seed) =>
        {
            var random = new Random(seed);
            bool[] scored = [.. Enumerable.Range(0, width * height).Select(_ => random.Next(4) > 0)];
            Raster Spoil(Raster image, float with) =>
                image with { Values = [.. image.Values.Select((value, i) => scored[i / channels] ? value : with)] };
            var reference = Pictures.Scene(width, height, channels);
            var test = reference.WithNoise(0.1f, seed);

            var scores = Scores.Of(test, reference, scored);

            Assert.InRange(scores.Ssim, 0.01, 0.999);
            Assert.Equal(scores, Scores.Of(Spoil(test, 99), Spoil(reference, float.NaN), scored));
        }, seed: "0N0XIzNsQ0O2", iter: 20);

    [Fact]
    public void An_image_matches_itself_perfectly()
    {
        var image = Pictures.Scene(30, 20, 3, peak: 8);
        var scores = Scores.Of(image, image);
        Assert.Equal((0, double.PositiveInfinity), (scores.Mse, scores.PsnrMu));
        Assert.Equal(1, scores.Ssim, 1e-9);
    }

    [Fact]
    public void An_image_smaller_than_the_window_has_no_ssim() =>
        Assert.Equal(double.NaN, StructuralSimilarity.Of(Pictures.Scene(10, 40), Pictures.Scene(10, 40)));

    [Fact]
    public void The_mean_psnr_is_that_of_the_mean_error()
    {
        var mean = Scores.Mean([new(0, 1, 0, 1, 10), new(0.02, 0.5, 0.002, 0.7)]);
        Assert.Equal(20, mean.Psnr, 1e-9);
        Assert.Equal(30, mean.PsnrMu, 1e-9);
        Assert.Equal((0.75, 10), (mean.Ssim, mean.Q));
    }
}
