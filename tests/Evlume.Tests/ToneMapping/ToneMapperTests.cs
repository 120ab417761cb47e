using CsCheck;
using Evlume.ToneMapping;

namespace Evlume.Tests.ToneMapping;

public sealed class ToneMapperTests
{
    private const int Width = 97, Height = 61;

    [Fact]
    public void The_vectorised_curve_agrees_with_its_formula() =>
        Gen.Select(Gen.Float[0, 1], Gen.Float[0.1f, 50], Gen.Float[0.01f, 4000], Gen.Float[0.5f, 3], Gen.Float[-1, 60].Array[1, 40])
            .Sample((black, range, bend, gamma, values) =>
            {
                var display = new float[values.Length];
                new ToneCurve(black, range, bend).Apply(values, display, gamma);
                foreach (var (value, shown) in values.Zip(display))
                {
                    double straight = Math.Clamp(((double)value - black) / range, 0, 1);
                    Assert.Equal(Math.Log(1 + bend * straight) / Math.Log(1 + bend), Math.Pow(shown, gamma), 1e-4);
                }
            }, seed: "0000000000a1", threads: 1);

    [Fact]
    public void Any_image_gives_values_from_zero_to_one() =>
        Gen.Select(Gen.Enum<ToneOperator>(), Gen.Int[1, 9], Gen.Int[1, 9], Gen.Bool.Select(isGrey => isGrey ? 1 : 3),
                Gen.OneOf(Gen.Float, Gen.Float.Special).Array[1, 9])
            .Sample((tone, width, height, channels, values) =>
            {
                var image = new Raster(width, height, channels);
                for (int i = 0; i < image.Values.Length; i++)
                    image.Values[i] = values[i % values.Length];
                new ToneMapper(new() { Operator = tone }).Map(-5, image, image);
                Assert.All(image.Values, value => Assert.InRange(value, 0, 1));
            }, seed: "0000000000a1", iter: 1000, threads: 1);

    [Fact]
    public void The_default_separates_both_shadows_and_highlights()
    {
        float[] shown = Map(new(), Image((x, _) => 0.01f * MathF.Pow(800, x / (Width - 1f)))).Values;
        // Every doubling from 0.01 to 8 gets at least 12 of 255 levels.
        Assert.All(Enumerable.Range(0, Width - 10), x => Assert.True(shown[x + 10] - shown[x] > 12 / 255f));
        Assert.InRange(shown[Width / 2], 0.38, 0.46);
    }

    [Theory, InlineData("Log", 0.04), InlineData("Percentile", 0.04), InlineData("Local", 0.08)]
    public void Dark_noise_stays_quiet(string tone, double greatestDeviation)
    {
        var random = new Random(3);
        float[] shown = Map(new(new() { Operator = Enum.Parse<ToneOperator>(tone) }), Image((_, _) => random.Next(3) / 255f)).Values;
        double mean = shown.Average();
        Assert.InRange(Math.Sqrt(shown.Average(value => Math.Pow(value - mean, 2))), 0, greatestDeviation);
    }

    [Fact]
    public void A_clean_scene_looks_the_same_a_thousand_times_darker()
    {
        float[] Shown(float scale) => Map(new(), Image((x, y) => scale * (0.1f + x * y / 5000f))).Values;
        Assert.Equal(Shown(1), Shown(0.001f), (a, b) => Math.Abs(a - b) < 0.02);
    }

    [Fact]
    public void Percentiles_clip_their_share_at_each_end()
    {
        var mapper = new ToneMapper(new() { Operator = ToneOperator.Percentile, ClippedPercent = 10 });
        float[] shown = Map(mapper, Image((x, y) => 1 + y + x / 100f)).Values;
        Assert.Equal(0.1, shown.Count(value => value < 1e-5) / (double)shown.Length, 0.002);
        Assert.Equal(0.1, shown.Count(value => value > 1 - 1e-5) / (double)shown.Length, 0.002);
    }

    [Fact]
    public void Local_mapping_raises_faint_detail_on_both_sides_of_an_edge()
    {
        var image = Image((x, y) => (x < Width / 2 ? 0.05f : 4) * (1 + 0.03f * (y % 2)));
        float[] global = Map(new(), image).Values, local = Map(new(new() { Operator = ToneOperator.Local }), image).Values;
        Assert.All([5, Width - 5], x => Assert.True(local[Width + x] - local[x] > 1.5 * (global[Width + x] - global[x])));
    }

    [Theory, InlineData("Log"), InlineData("Percentile"), InlineData("Local")]
    public void A_blinking_lamp_does_not_make_the_rest_flicker(string tone)
    {
        var mapper = new ToneMapper(new() { Operator = Enum.Parse<ToneOperator>(tone) });
        Raster Scene(float lamp) => Image((x, y) => x < 20 && y < 20 ? lamp : 0.05f + x / 200f);
        Raster off = Scene(0.1f), on = Scene(8);
        float[] wall =
            [.. Enumerable.Range(0, 240).Select(i => Map(mapper, i / 7 % 2 == 0 ? off : on, i * 1_000_000L / 60).Values[^30])];

        float unsmoothed = Math.Abs(Map(new(), off).Values[^30] - Map(new(), on).Values[^30]);
        Assert.True(unsmoothed > 40 / 255f);
        Assert.InRange(wall.Skip(60).Zip(wall.Skip(61), (a, b) => Math.Abs(a - b)).Max(), 0, 2 / 255f);
    }

    [Theory, InlineData("Log"), InlineData("Percentile"), InlineData("Local")]
    public void Nothing_older_than_its_memory_matters(string tone)
    {
        var options = new ToneOptions { Operator = Enum.Parse<ToneOperator>(tone) };
        ToneMapper whole = new(options), part = new(options);
        const long StartUs = 2_700_000;
        for (long timeUs = 0; timeUs < 3_000_000; timeUs += 17_000)
        {
            var image = Image((x, y) => (1 + MathF.Sin(timeUs / 3e5f + x * y / 900f)) * (1 + timeUs / 1e6f));
            float[] expected = Map(whole, image, timeUs).Values;
            if (timeUs >= StartUs)
                Assert.Equal(expected, Map(part, image, timeUs).Values);
            else if (timeUs >= ToneMapper.IntervalStartUs(StartUs - part.MemoryUs))
                part.Observe(timeUs, image);
        }
    }

    [Fact]
    public void A_step_back_in_time_adapts_at_once()
    {
        var mapper = new ToneMapper();
        Map(mapper, Image((x, _) => x), 500_000);
        var dim = Image((x, _) => x / 100f);
        Assert.Equal(Map(new(), dim).Values, Map(mapper, dim).Values);
    }

    private static Raster Image(Func<int, int, float> value) =>
        new(Width, Height, 1, [.. Enumerable.Range(0, Width * Height).Select(pixel => value(pixel % Width, pixel / Width))]);

    private static Raster Map(ToneMapper mapper, Raster image, long timeUs = 0)
    {
        var display = new Raster(Width, Height);
        mapper.Map(timeUs, image, display);
        return display;
    }
}
