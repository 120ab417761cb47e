using System.Numerics;
using System.Runtime.InteropServices;
using Evlume.Lab.Metrics.HdrVdp;

namespace Evlume.Lab.Tests.Metrics;

public class QScoreTests
{
    private static readonly Viewing Display = new();

    [Fact]
    public void Q_agrees_with_hdr_vdp()
    {
        const int Width = 240, Height = 180;
        string folder = Requires.Shared("data/q-score");
        double[] expected = [.. File.ReadLines(Path.Combine(folder, "expected.txt")).Select(double.Parse)];
        Raster[] Load(string name) =>
        [
            .. MemoryMarshal.Cast<byte, Half>(File.ReadAllBytes(Path.Combine(folder, name)))[^(expected.Length * Width * Height)..]
                .ToArray().Select(value => (float)value).Chunk(Width * Height).Select(values => new Raster(Width, Height, 1, values)),
        ];

        double[] actual = [.. Load("test.npy").Zip(Load("reference.npy"), (test, reference) => QScore.Of(test, reference, Display))];

        Assert.Equal(10, actual.Length);
        Assert.All(actual.Zip(expected), pair => Assert.Equal(pair.Second, pair.First, 0.002));
    }

    [Theory, InlineData(13, 13), InlineData(64, 47)]
    public void Q_is_ten_for_equal_images_and_falls_as_noise_grows(int width, int height)
    {
        var reference = Pictures.Scene(width, height, channels: 3);
        double[] q = [.. new[] { 0, 0.003f, 0.03f, 0.3f }.Select(noise => QScore.Of(reference.WithNoise(noise), reference, Display))];
        Assert.Equal(10, q[0]);
        Assert.All(q.Zip(q.Skip(1)), pair => Assert.True(pair.Second < pair.First, string.Join(" ", q)));
    }

    [Fact]
    public void Noise_is_harder_to_see_on_a_dim_or_distant_display()
    {
        var reference = Pictures.Scene(64, 64);
        double On(Viewing viewing) => QScore.Of(reference.WithNoise(0.05f), reference, viewing);
        Assert.True(On(new() { WhiteLuminance = 0.1 }) > On(Display));
        Assert.True(On(new() { PixelsPerDegree = 120 }) > On(Display));
    }

    [Fact]
    public void Masking_half_of_an_evenly_noisy_image_leaves_q_about_the_same()
    {
        var reference = Pictures.Scene(160, 96);
        var test = reference.WithNoise(0.05f);
        bool[] scored = [.. Enumerable.Range(0, 160 * 96).Select(i => i % 160 < 80)];
        Raster Left(Raster image) => new(80, 96, 1, [.. image.Values.Where((_, i) => scored[i])]);
        var holed = reference with { Values = [.. reference.Values.Select((value, i) => scored[i] ? value : float.NaN)] };

        Assert.Equal(QScore.Of(Left(test), Left(reference), Display), QScore.Of(test, holed, Display, scored), 0.15);
    }

    [Fact]
    public void Black_images_have_a_q()
    {
        var black = new Raster(32, 32);
        Assert.Equal(10, QScore.Of(black, black, Display));
        Assert.InRange(QScore.Of(Pictures.Scene(32, 32), black, Display), -20, 5);
    }

    [Theory, InlineData(1, 1), InlineData(7, 12), InlineData(16, 5)]
    public void The_cosine_transform_follows_its_definition_and_inverts(int width, int height)
    {
        var random = new Random(3);
        Complex[] image = [.. Enumerable.Range(0, width * height).Select(_ => new Complex(random.NextDouble(), random.NextDouble()))];
        static double Wave(int k, int n, int length) => Math.Cos(Math.PI * k * (n + 0.5) / length);
        Complex[] transformed = [.. image];

        Spectrum.Cosine(transformed, width);
        Assert.All(transformed, (actual, k) => Assert.Equal(0, Complex.Abs(actual - image
            .Select((value, n) => value * Wave(k % width, n % width, width) * Wave(k / width, n / width, height))
            .Aggregate(Complex.Add)), 1e-10));

        Spectrum.InverseCosine(transformed, width);
        Assert.All(transformed, (actual, n) => Assert.Equal(0, Complex.Abs(actual - image[n]), 1e-10));
    }
}
