using Evlume.Calibration;
using Evlume.Lab.Simulation;

namespace Evlume.Tests.Filtering;

public class AkfTests
{
    private static readonly CameraProfile Known =
        new CameraProfile { OnThreshold = 0.22, OffThreshold = 0.18, DarkLevel = 0.02 }.Or(Calibrator.Defaults);
    private static readonly long[] TimesUs = [21_300, 47_000, 58_500, 66_000, 133_333];

    // Corners, and both sides of the edges between bands.
    private static readonly Pixel[] Probes =
        [.. new[] { 0, 15, 16, 31, 32, 50, 74 }.SelectMany(y => new[] { 0, 7, 8, 55, 100 }.Select(x => new Pixel(x, y)))];

    [Fact]
    public void The_tuned_filter_agrees_with_the_plain_one()
    {
        var options = new AkfOptions { ImageVariance = 2e-6 };
        var recording = Films.Texture(SimulationOptions.Davis346 with { ExposureSwing = 0.5, HotPixelShare = 0 }, seconds: 0.25)
            .InMemory();
        var plain = Probes.Select(pixel =>
            new PlainAkf(recording.AllEvents(), [.. recording.ReadFrames()], Known, options, pixel.X, pixel.Y)).ToArray();

        foreach (var image in recording.Calibrated(new() { Method = Method.Akf, Profile = Known, Akf = options })
            .Show(OutputTimes.At(TimesUs), withDeviation: true))
        {
            foreach (var (pixel, filter) in Probes.Zip(plain))
            {
                var (intensity, deviation) = filter.At(image.TimeUs * 1e-6, PlainAkf.ClosedForm);
                Assert.Equal(intensity, image.Intensity[pixel.Y * 101 + pixel.X], 1e-3 * (intensity + 0.02));
                Assert.Equal(deviation, image.Deviation[pixel.Y * 101 + pixel.X], 1e-2 * deviation);
            }
        }
    }

    [Fact]
    public void Edi_is_the_plain_augmented_frame()
    {
        var recording = Films.Texture(seconds: 0.25).InMemory();
        float[][] images = recording.Images(new() { Method = Method.Edi, Profile = Known }, TimesUs);

        foreach (var (x, y) in Probes)
        {
            var plain = new PlainAkf(recording.AllEvents(), [.. recording.ReadFrames()],
                Known, new() { ImageVariance = 1 }, x, y);
            foreach (var (timeUs, image) in TimesUs.Zip(images))
                Assert.Equal(Math.Max(Math.Log(0.02), plain.Augmented(timeUs * 1e-6)), Math.Log(image[y * 101 + x] + 0.02), 1e-3);
        }
    }

    [Fact]
    public void The_closed_forms_agree_with_a_numerical_solution_of_the_filter_and_Riccati_equations()
    {
        // Gains of tens to hundreds a second, which the numerical solver can follow.
        var options = new AkfOptions { ImageVariance = 1e-4 };
        var recording = Films.Texture(seconds: 0.25, brightest: 0.9f).InMemory();

        foreach (var (x, y) in Probes.Where((_, i) => i % 4 == 0))
        {
            var plain = new PlainAkf(recording.AllEvents(), [.. recording.ReadFrames()], Known, options, x, y);
            var (closed, numerical) = (plain.At(0.133, PlainAkf.ClosedForm), plain.At(0.133, PlainAkf.Numerical));
            Assert.Equal(numerical.Intensity, closed.Intensity, 2e-3 * numerical.Intensity);
            Assert.Equal(numerical.Deviation, closed.Deviation, 2e-3 * numerical.Deviation);
        }
    }

    [Theory, InlineData(Method.Edi), InlineData(Method.Akf), InlineData(Method.Smoother)]
    public void The_deblur_recovers_a_known_sharp_image(Method method)
    {
        var film = Films.Texture(SimulationOptions.Ideal with { OnThreshold = 0.04, OffThreshold = 0.04, ExposureUs = 36_000 },
            seconds: 0.2, speed: 300, brightest: 0.9f);
        var (recording, options) = (film.InMemory(), new ReconstructionOptions { Method = method, Profile = film.TrueProfile });
        long[] middles = [60_000, 100_000, 140_000];

        double blurred = film.Psnr(middles, recording.NearestFrames(middles));
        Assert.InRange(blurred, 0, 36);
        Assert.InRange(film.Psnr(middles, recording.Images(options, middles)), 44, 100);
        Assert.InRange(film.Psnr(middles, recording.Images(options with { Deblur = false }, middles)), 0, blurred + 3);
    }

    [Theory, InlineData(Method.Akf), InlineData(Method.Smoother)]
    public void A_slow_change_that_fires_no_event_is_followed(Method method)
    {
        // Still for a minute, which would wear the paper's gain down to nothing, and then a tenth brighter over two seconds.
        Frame[] frames = [.. Enumerable.Range(0, 1600)
            .Select(k => Films.Flat(8, 8, 100 + Math.Clamp((k - 1500) / 5, 0, 10), k * 40_000L, 10_000))];
        var recording = new MemoryRecording(new(8, 8), default, frames);

        Assert.Equal(110 / 255.0, recording.Images(new() { Method = method }, 1560 * 40_000L)[0][27], 0.002);
    }

    [Theory, InlineData(100, 1), InlineData(255, 0.1)]
    public void The_complementary_filter_decays_to_the_frame_and_slower_where_it_is_clipped(int value, double gainShare)
    {
        Frame[] frames = [.. Enumerable.Range(0, 10).Select(k => Films.Flat(4, 4, value, k * 40_000L))];
        var recording = new MemoryRecording(new(4, 4), new Event[] { new(50_000, 1, 2, true) }, frames);

        float shown = recording.Images(new() { Method = Method.Cf, Profile = Known, CutoffHz = 2 }, 250_000)[0][9];

        Assert.Equal((value / 255.0 + 0.02) * Math.Exp(0.22 * Math.Exp(-2 * Math.PI * 2 * gainShare * 0.2)) - 0.02, shown, 1e-4);
    }

    [Fact]
    public void Without_frames_the_events_are_high_pass_filtered_with_a_notice()
    {
        var recording = new MemoryRecording(new(4, 4),
            new Event[] { new(0, 0, 0, true), new(50_000, 1, 2, false), new(400_000, 3, 3, true) }, []);
        var reconstruction = recording.Calibrated(new() { Profile = Known });

        float[] image = recording.Images(new() { Profile = Known }, 250_000)[0];

        Assert.Equal(Method.Events, reconstruction.Method);
        Assert.Contains("no frames", Assert.Single(reconstruction.Notices));
        Assert.Equal(-0.18 * Math.Exp(-2 * Math.PI * 2 * 0.2), Math.Log((image[9] + 0.02) / (image[5] + 0.02)), 1e-4);
    }
}
