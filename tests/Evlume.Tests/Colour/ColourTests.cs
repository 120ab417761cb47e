using Evlume.Calibration;
using Evlume.Lab.Simulation;

namespace Evlume.Tests.Colour;

public class ColourTests
{
    private static readonly long[] TimesUs = Films.Times(70_000, 430_000, 7);

    [Theory]
    [InlineData(Method.Smoother, 8, 8)]
    [InlineData(Method.Smoother, 16, 8)]
    [InlineData(Method.Akf, 10, 3)]
    [InlineData(Method.Edi, 8, 3)]
    public void Rgb_frames_and_grey_events_give_better_colour_video_than_the_frames(Method method, int bits, double leastGainDb)
    {
        var film = Films.Texture(SimulationOptions.Davis346 with { BitDepth = bits },
            channels: 3, brightest: method == Method.Smoother ? 3 : 1.2f);
        var recording = film.InMemory();

        Assert.InRange(film.Psnr(TimesUs, recording.Images(new() { Method = method }, TimesUs)) - film.Psnr(TimesUs,
            recording.NearestFrames(TimesUs)), leastGainDb, 100);
    }

    [Theory, InlineData(Method.Smoother), InlineData(Method.Cf)]
    public void Mono_is_the_luminance_of_the_colour_result(Method method)
    {
        var recording = Films.Texture(channels: 3).InMemory();

        float[] grey = recording.Images(new() { Method = method, Mono = true }, 222_000)[0];
        float[] colour = recording.Images(new() { Method = method }, 222_000)[0];

        Assert.Equal(grey, colour.Chunk(3).Select(rgb => Luminance.Of(rgb[0], rgb[1], rgb[2])),
            (a, b) => Math.Abs(a - b) < 0.01 * a + 0.002);
    }

    [Theory]
    [InlineData(BayerPattern.Rggb)]
    [InlineData(BayerPattern.Grbg)]
    [InlineData(BayerPattern.Gbrg)]
    [InlineData(BayerPattern.Bggr)]
    public void A_mosaic_is_filtered_site_by_site_and_demosaiced(BayerPattern pattern)
    {
        var film = Films.Texture(SimulationOptions.Davis346 with { Bayer = pattern }, channels: 3);
        var recording = film.InMemory();
        var wrong = pattern == BayerPattern.Rggb ? BayerPattern.Bggr : BayerPattern.Rggb;

        double psnr = film.Psnr(TimesUs, recording.Images(new(), TimesUs));

        Assert.InRange(psnr, 30, 100);
        Assert.InRange(psnr - film.Psnr(TimesUs, recording.Images(new() { Bayer = wrong }, TimesUs)), 2, 100);
        Assert.Equal(1, recording.Calibrated(new() { Mono = true }).Channels);
    }

    [Theory, InlineData(1), InlineData(3)]
    public void A_highlight_keeps_its_colour_when_it_blows_out(int brightening)
    {
        // An orange patch whose red clips, and then, as the events say that it brightens, its green too.
        Frame Patch(long timeUs, double light) => new(32, 32, 3, 255,
            Enumerable.Range(0, 32 * 32 * 3)
                .Select(i => (ushort)Math.Min(255, new[] { 200, 120, 40 }[i % 3] * (i / 3 % 32 < 16 ? light : 1))).ToArray())
        { TimeUs = timeUs, ExposureUs = 0 };
        int steps = 4 * brightening;
        Event[] events = [.. Enumerable.Range(0, steps).SelectMany(step => Enumerable.Range(0, 16 * 32)
            .Select(i => new Event(50_000 + step * 1000, (ushort)(i % 16), (ushort)(i / 16), true)))];
        double light = Math.Exp(0.1 * steps);
        var recording = new MemoryRecording(new(32, 32), events,
            [Patch(0, 1), Patch(40_000, 1), Patch(80_000, light), Patch(120_000, light)]);
        var profile = new CameraProfile { OnThreshold = 0.1, DarkLevel = 0.001, EventNoise = 0.2 }.Or(Calibrator.Defaults);

        float[] rgb = recording.Images(new() { Profile = profile }, 100_000)[0].AsSpan(3 * (16 * 32 + 8), 3).ToArray();

        Assert.InRange(rgb[0], 1.05, 5);
        Assert.InRange(rgb[0] / rgb[1], 1.15, 2.2);
        Assert.InRange(rgb[0] / rgb[2], 3, 7);
    }
}
