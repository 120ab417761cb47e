using Evlume.Lab.Simulation;

namespace Evlume.Lab.Tests.Simulation;

public class FrameModelTests
{
    private static readonly SimulationOptions Ideal = SimulationOptions.Ideal;

    [Fact]
    public void A_frame_is_the_integral_of_the_light_over_its_own_exposure()
    {
        var scene = new FormulaScene(1, 1, 480_000, (_, _, t) => 0.2 + 0.1 * Math.Sin(150 * t));
        var frames = Frames(scene, Ideal with { ExposureSwing = 1.5 });

        Assert.Equal(Enumerable.Range(0, 12).Select(k => 20_000 + 40_000L * k), frames.Select(frame => frame.TimeUs));
        Assert.InRange((double)frames.Max(frame => frame.ExposureUs!.Value) / frames.Min(frame => frame.ExposureUs!.Value), 7.5, 8);
        Assert.All(frames, frame =>
        {
            double start = (frame.TimeUs - frame.ExposureUs!.Value / 2.0) * 1e-6, end = start + frame.ExposureUs.Value * 1e-6;
            double integral = 0.2 * (end - start) + 0.1 * (Math.Cos(150 * start) - Math.Cos(150 * end)) / 150;
            Assert.Equal(integral / 0.01, frame.Samples.Span[0] / 65535.0, 3e-4);
        });
    }

    [Fact]
    public void Light_passes_through_the_response_and_then_the_clip_levels()
    {
        double[] light = [0.01, 0.25, 0.36, 5];
        var options =
            Ideal with { Response = ResponseCurve.Gamma(2), ClipLow = 0.2, ClipHigh = 0.8, BitDepth = 10, RecordsExposure = false };
        var frame = Frames(new FormulaScene(4, 1, 40_000, (x, _, _) => light[x] * 0.9999), options).Single();

        Assert.Equal([205, 511, 614, 818], frame.Samples.ToArray());
        Assert.Equal((1023, null), (frame.FullScale, frame.ExposureUs));
    }

    [Theory, InlineData(0.1), InlineData(0.8)]
    public void Noise_has_the_variance_of_read_and_photon_noise_together(double light)
    {
        var frame = Frames(new FormulaScene(150, 150, 40_000, (_, _, _) => light),
            Ideal with { ReadNoise = 0.01, PhotonNoise = 0.03 }).Single();
        double[] errors = [.. frame.Samples.ToArray().Select(sample => sample / 65535.0 - light)];

        Assert.Equal(0, errors.Average(), 6e-4);
        Assert.Equal(1, errors.Average(error => error * error) / (0.0001 + 0.0009 * light), 0.04);
    }

    [Fact]
    public void Gain_jitter_spares_the_first_frame_which_defines_white()
    {
        var frames = Frames(new FormulaScene(1, 1, 20_000_000, (_, _, _) => 0.4), Ideal with { GainJitter = 0.1, ExposureUs = 0 });
        double[] logGains = [.. frames.Select(frame => Math.Log(frame.Samples.Span[0] / 65535.0 / 0.4))];

        Assert.Equal(0, logGains[0], 1e-4);
        Assert.Equal(0.1, Math.Sqrt(logGains.Average(gain => gain * gain)), 0.01);
    }

    [Theory]
    [InlineData(BayerPattern.Rggb), InlineData(BayerPattern.Grbg), InlineData(BayerPattern.Gbrg), InlineData(BayerPattern.Bggr)]
    [InlineData(BayerPattern.None)]
    public void Events_and_frames_see_the_colour_that_the_mosaic_names(BayerPattern bayer)
    {
        // Only red changes.
        float[] Row(float red) => [.. Enumerable.Repeat<float[]>([red, 0.3f, 0.1f], 4).SelectMany(pixel => pixel)];
        var scene = new SequenceScene([(0, new(2, 2, 3, Row(0.2f))), (40_000, new(2, 2, 3, Row(1)))], 2, 2, 3, 40_000, 40_000);
        using var recording = new SimulatedRecording(scene, Ideal with { Bayer = bayer });
        string cell = bayer == BayerPattern.None ? "rgbrgbrgbrgb" : bayer.ToString().ToLowerInvariant();

        Assert.Equal(
            cell.Select(colour => colour == 'r' ? 0.6 : colour == 'g' ? 0.3 : 0.1),
            recording.ReadFrames().Single().Samples.ToArray().Select(sample => Math.Round(sample / 65535.0, 3)));
        // log(1.02 / 0.22) is 7.7 thresholds, and the change in grey is 3.2.
        Assert.Equal(
            bayer == BayerPattern.None ? [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3] : Enumerable.Repeat(cell.IndexOf('r'), 7),
            recording.ReadBatches().SelectMany(batch => batch.ToArray()).Select(e => 2 * e.Y + e.X).Order());
    }

    [Theory, InlineData(1, 0), InlineData(1, 90), InlineData(3, 30)]
    public void A_camera_over_a_sloping_photograph_sees_the_value_at_its_pose(double scale, double roll)
    {
        var photo = new Raster(90, 60, 1, [.. Enumerable.Range(0, 90 * 60).Select(i => i % 90 + 2f * (i / 90))]);
        var path = CameraPaths.Through([0, 0.1], [new(30, 20, scale, roll), new(50, 40, scale, roll)]);
        var image = new SimulatedRecording(new PhotoScene(photo, path, 5, 3, 100_000), Ideal).Truth(25_000);
        var (sin, cos) = double.SinCosPi(roll / 180);

        Assert.Equal(35 + 2 * 25, image.Values[7], 1e-3);
        Assert.Equal(scale * (cos + 2 * sin), image.Values[8] - image.Values[7], 1e-3);
    }

    [Fact]
    public void A_sequence_can_be_looked_at_in_any_order()
    {
        var scene = new SequenceScene(
            Enumerable.Range(0, 5).Select(i => (100L * i, new Raster(1, 1, 1, [i * i]))), 1, 1, 1, 400, 100);

        Assert.Equal(
            [12.5f, 0.5f, 16, 4], new SimulatedRecording(scene, Ideal).Truth([350, 50, 900, 200]).Select(image => image.Values[0]));
    }

    private static Frame[] Frames(Scene scene, SimulationOptions options) =>
        [.. new SimulatedRecording(scene, options).ReadFrames()];
}
