using CsCheck;

namespace Evlume.Rig.Tests;

public class ResamplingTests
{
    private static readonly Photometry Linear = new(null, 0, 1);

    private static Frame Draw(int width, int height, Func<int, int, double> value, int fullScale = 255) =>
        new(width, height, 1, fullScale,
            Enumerable.Range(0, width * height).Select(i => (ushort)Math.Round(value(i % width, i / width))).ToArray())
        {
            TimeUs = 7,
            ExposureUs = 3,
        };

    private static Frame Shrink(Frame frame, double factor, Photometry? photometry = null) => new FrameResampler(
        frame, new((int)(frame.Width / factor), (int)(frame.Height / factor)), Matrix3.Enlarging(factor).Map, photometry ?? Linear)
            .Resample(frame);

    private static double Level(Frame frame, int x, int y) => frame.Samples.Span[y * frame.Width + x] / 65535.0;

    [Fact]
    public void The_same_grid_keeps_every_value_and_the_times()
    {
        var frame = Draw(16, 16, (x, y) => (x * 37 + y * 101) % 256);

        var same = Shrink(frame, 1);

        Assert.Equal(frame.Samples.ToArray().Select(value => (ushort)(value * 257)), same.Samples.ToArray());
        Assert.Equal((7, 3), (same.TimeUs, same.ExposureUs));
    }

    [Fact]
    public void A_ramp_stays_in_place_under_any_zoom_and_turn() =>
        Gen.Select(Gen.Double[0.5, 4.5], Gen.Double[-Math.PI, Math.PI]).Sample(
        (scale, radians) =>
        {
            var ramp = Draw(100, 100, (x, y) => 5000 + 300 * x + 200 * y, ushort.MaxValue);
            var map = Matrix3.Similarity(new(5, 5), new(50.3, 49.6), scale, radians);
            var result = new FrameResampler(ramp, new(11, 11), map.Map, Linear).Resample(ramp);
            for (int i = 0; i < 121; i++)
            {
                var (x, y) = map.Map(new(i % 11, i / 11));
                Assert.Equal(5000 + 300 * x + 200 * y, result.Samples.Span[i], tolerance: 6);
            }
        },
        seed: "0000000000001", iter: 40, threads: 1);

    [Theory]
    [InlineData(2.5)]
    [InlineData(3)]
    [InlineData(3.2)]
    [InlineData(4)]
    public void Detail_that_the_events_cannot_hold_does_not_alias(double factor)
    {
        var stripes = Shrink(Draw(200, 40, (x, _) => x % 2 == 0 ? 28 : 228), factor);

        // Point samples would swing by the whole 100 levels, and a box by up to 33.
        double swing = Enumerable.Range(2, stripes.Width - 4).Max(x => Math.Abs(255 * Level(stripes, x, 5) - 128));
        Measured.AtMost(5, swing, "swing in levels");
    }

    [Fact]
    public void Light_is_averaged_and_not_its_code()
    {
        var response = ResponseCurve.Gamma(2.2);

        var mixed = Shrink(Draw(32, 32, (x, _) => x % 2 == 0 ? 51 : 204), 2, new(response, 0, 1));

        Assert.Equal(Math.Pow((Math.Pow(0.2, 2.2) + Math.Pow(0.8, 2.2)) / 2, 1 / 2.2), Level(mixed, 8, 8), 1e-3);
    }

    [Fact]
    public void Clipping_is_still_known_where_averaging_hides_it()
    {
        // From the left: black, mid-grey, and mid-grey with one white column in four.
        var frame = Draw(96, 16, (x, _) => x < 32 ? 60 : x >= 64 && x % 4 == 1 ? 160 : 100);

        var result = Shrink(frame, 4, new(null, 60 / 255.0, 160 / 255.0));

        Assert.InRange(255 * Level(result, 20, 1), 105, 130);
        Assert.Equal([Reading.AtMost, Reading.Measured, Reading.AtLeast],
            new[] { 3, 12, 20 }.Select(x => result.Readings.Span[24 + x]));
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(60, false)]
    public void A_little_shadow_matters_only_if_it_could_hide_much_light(int black, bool isMeasured)
    {
        var result = Shrink(Draw(32, 16, (x, _) => x % 4 == 1 ? black : 100), 4, new(null, black / 255.0, 1));

        Assert.Equal(isMeasured ? Reading.Measured : Reading.AtMost, result.Readings.Span[12]);
    }

    [Fact]
    public void One_white_channel_bounds_a_colour_pixel_but_one_black_channel_does_not()
    {
        var frame = new Frame(3, 1, 3, 255, new ushort[] { 255, 90, 90, 0, 90, 40, 0, 0, 0 }) { TimeUs = 0 };

        var result = Shrink(frame, 1);

        Assert.Equal([Reading.AtLeast, Reading.Measured, Reading.AtMost], result.Readings.ToArray());
        Assert.Equal([0, 90 * 257, 40 * 257], result.Samples[3..6].ToArray());
    }

    [Fact]
    public void What_the_frame_does_not_cover_is_missing()
    {
        var frame = Draw(8, 8, (_, _) => 100);

        var result = new FrameResampler(frame, new(8, 1), Matrix3.Translation(4.2, 3).Map, Linear).Resample(frame);

        Assert.Equal([.. Enumerable.Repeat(Reading.Measured, 4), .. Enumerable.Repeat(Reading.Missing, 4)],
            result.Readings.ToArray());
        Assert.Equal(100 * 257, result.Samples.Span[3]);
    }

    [Fact]
    public void A_highlight_leaves_no_black_rim()
    {
        var frame = Draw(16, 4, (x, _) => x == 8 ? 250 : 5);

        var result = new FrameResampler(frame, new(15, 4), Matrix3.Translation(0.5, 0).Map, Linear).Resample(frame);

        Assert.Equal(5 * 257, result.Samples.ToArray().Min());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(5000)]
    public void Events_on_a_finer_grid_follow_the_interpolated_count_in_batches_of_any_size(int batch)
    {
        // Column x fires 3x ON events and then x OFF, and a hot pixel fires throughout.
        Event[] events = [.. from t in Enumerable.Range(0, 32)
                             from i in Enumerable.Range(0, 64)
                             where t < 4 * (i % 8) || i == 63
                             select new Event(t, (ushort)(i % 8), (ushort)(i / 8), t < 3 * (i % 8) || i == 63)];
        var toSource = Matrix3.Enlarging(3).Inverse();
        using var reader = new EventResampler(new(8, 8), new(24, 24), toSource.Map, [new(7, 7)])
            .Resample(new MemoryRecording(new(8, 8), events, []).ReadEvents());

        var (sums, buffer) = (new int[24, 24], new Event[batch]);
        for (int count; (count = reader.Read(buffer)) > 0;)
            Array.ForEach(buffer[..count], e => sums[e.Y, e.X] += e.IsOn ? 1 : -1);

        Assert.All(Enumerable.Range(1, 22), x => Assert.Equal(2 * (x - 1) / 3.0, sums[10, x], tolerance: 0.65));
        Assert.Equal(0, sums[22, 22]);
    }
}
