using CsCheck;
using Evlume.Lab.Simulation;
using Evlume.Live;

namespace Evlume.Tests.Live;

public sealed class CausalFilterTests
{
    private static readonly long[] Times = [.. Enumerable.Range(0, 60).Select(i => 30_000 + 14_500L * i)];
    private static readonly Lazy<List<float[]>> Whole = new(() => Take.Usual.Play(Times, withDeviation: true));

    [Theory]
    [InlineData(0)]
    [InlineData(6)]
    [InlineData(11)]
    [InlineData(46)]
    public void Later_input_never_changes_an_image(int last)
    {
        var (take, cutUs) = (Take.Usual, Times[last]);
        var altered = take with
        {
            Events = [.. take.Events.Select(e => e.TimeUs <= cutUs ? e
                : e with { IsOn = !e.IsOn, X = (ushort)(Take.Width - 1 - e.X) })],
            Frames = [.. take.Frames.Select(frame => CausalFilter.EndOf(frame) <= cutUs ? frame
                : take.Frames[0] with { TimeUs = frame.TimeUs })],
        };
        var images = altered.Play(Times[..(last + 2)], withDeviation: true);
        AssertSame(Whole.Value.Take(last + 1), images.SkipLast(1));
        Assert.False(Whole.Value[last + 1].SequenceEqual(images[^1]));
    }

    [Fact]
    public void Images_do_not_depend_on_the_rate_or_the_threads()
    {
        AssertSame(Whole.Value.Where((_, i) => i % 7 == 3), Take.Usual.Play(Times.Where((_, i) => i % 7 == 3), withDeviation: true));
        var large = Take.Of(new TextureScene(128, 96, 250_000, speed: 90), SimulationOptions.Davis346);
        AssertSame(large.Play(Times[..12]), large.Play(Times[..12], new() { Threads = 3 }));
    }

    [Fact]
    public void Images_do_not_depend_on_the_batches() => Gen.Int[1, 9000].Sample(
        batch => AssertSame([Whole.Value[^1]], [Deliver(Take.Usual, new(), Times[^1], batch, frameDelayUs: 0)]),
        seed: "0000000000001", iter: 4, threads: 1);

    [Theory]
    [InlineData(-60_000)]
    [InlineData(15_000)]
    [InlineData(450_000)]
    public void A_frame_counts_at_its_true_time_whenever_it_arrives(long frameDelayUs)
    {
        var take = Take.Usual;
        AssertSame(take.Play([Times[^1]], take.Known, withDeviation: true),
            [Deliver(take, take.Known, Times[^1], 1000, frameDelayUs)]);
    }

    [Theory]
    [InlineData("usual")]
    [InlineData("lagging")]
    [InlineData("inverted")]
    [InlineData("exposure unknown")]
    [InlineData("rgb")]
    public void It_calibrates_itself_and_beats_the_latest_frame(string camera)
    {
        var davis = SimulationOptions.Davis346;
        var take = camera switch
        {
            "lagging" => Take.Of(davis with { LagUs = 6000 }),
            "inverted" => Take.Of(davis with { InvertedPolarity = true }),
            "exposure unknown" => Take.Of(davis with { RecordsExposure = false }),
            "rgb" => Take.Of(davis, channels: 3),
            _ => Take.Usual,
        };
        Assert.InRange(take.Psnr(take.Play(Take.LateTimes)) - take.Psnr(take.HeldFrames()), 4, 40);
    }

    [Fact]
    public void A_mosaic_comes_out_in_its_colours()
    {
        var take = Take.Of(SimulationOptions.Davis346 with { Bayer = BayerPattern.Grbg }, channels: 3);
        double right = take.Psnr(take.Play(Take.LateTimes)),
            swapped = take.Psnr(take.Play(Take.LateTimes, new() { Bayer = BayerPattern.Gbrg }));
        Assert.InRange(right - swapped, 1, 40);
    }

    [Fact]
    public void A_given_lag_puts_the_events_on_the_frames_clock()
    {
        var take = Take.Usual;
        var shifted = take with { Events = [.. take.Events.Select(e => e with { TimeUs = e.TimeUs + 5_000_000 })] };
        AssertSame(take.Play(Times, new() { Profile = new() { LagUs = 0 } }),
            shifted.Play(Times, new() { Profile = new() { LagUs = 5_000_000 } }));
    }

    [Fact]
    public void Jumps_of_gain_are_undone()
    {
        var take = Take.Of(SimulationOptions.Davis346 with { ExposureUs = 5000 });
        var dimmed = take with
        {
            Frames =
            [.. take.Frames.Select(frame => frame.TimeUs < 500_000 ? frame : frame with { ExposureUs = 8000 })]
        };
        double Score(bool follow) =>
            take.Psnr(dimmed.Play(Take.LateTimes, new() { Profile = take.Known.Profile with { FollowGain = follow } }));
        Assert.InRange(Score(true) - Score(false), 3, 40);
    }

    [Fact]
    public void A_clipped_value_is_only_a_bound()
    {
        // Everything brightens from 0.4 to 3.2 within 0.3 s, and stays there.
        var take = Take.Of(new FormulaScene(24, 20, Take.LengthUs,
            (_, _, s) => 0.4 * Math.Pow(8, Math.Clamp((s - 0.1) / 0.3, 0, 1))), SimulationOptions.Davis346);
        float[] image = take.Play([850_000], take.Known, withDeviation: true)[0],
            early = take.Play([90_000], take.Known, withDeviation: true)[0];
        Assert.InRange(image[..480].Average(), 2.5, 4);
        Assert.InRange(image[480..].Average() / image[..480].Average(), 3 * early[480..].Average() / early[..480].Average(), 1);
    }

    [Fact]
    public void Leak_and_hot_pixels_do_not_pile_up_in_a_clipped_region()
    {
        var noisy = SimulationOptions.Davis346 with { LeakHz = 1, HotPixelShare = 0.005, StepUs = 10_000, FrameRate = 10 };
        var take = Take.Of(new FormulaScene(40, 32, 20_000_000, (x, _, _) => x < 20 ? 0.3 : 1.3), noisy);
        float[] image = take.Play([19_900_000])[0];
        Assert.NotEmpty(take.Simulation.HotPixels);
        Assert.InRange(image.Where((_, i) => i % 40 > 22).Average(), 1, 2);
        Assert.InRange(image.Max(), 1, 6);
    }

    [Fact]
    public void Without_frames_it_shows_changes_that_fade()
    {
        var take = Take.Of(new FormulaScene(24, 20, 2_000_000, (x, _, s) => x < 12 && s > 0.05 ? 0.8 : 0.2),
            SimulationOptions.Ideal) with
        { Frames = [] };
        take = take with { Events = [.. take.Events, new(1_900_000, 23, 19, true)] };
        var images = take.Play([55_000, 1_900_000]);
        Assert.InRange(images[0][245] / images[0][260], 3, 5);
        Assert.InRange(images[1][245] / images[1][260], 0.99, 1.01);
    }

    private static void AssertSame(IEnumerable<float[]> expected, IEnumerable<float[]> actual) =>
        Assert.Equal(expected, actual, (a, b) => a.AsSpan().SequenceEqual(b));

    /// <summary>The image at a time, with the frames that have ended by then pushed so long after the events of their ends.</summary>
    private static float[] Deliver(Take take, ReconstructionOptions options, long timeUs, int batch, long frameDelayUs)
    {
        using var filter = new CausalFilter(take.Info, options, isPrompt: false);
        using var renderer = new CausalRenderer(filter, options, threads: 1);
        int pushed = 0;
        void PushThrough(long throughUs)
        {
            for (int end = EventSequences.CountBefore(take.Events, Math.Min(throughUs, timeUs) + 1); pushed < end;
                pushed = Math.Min(end, pushed + batch))
            {
                filter.Push(take.Events.AsSpan(pushed, Math.Min(batch, end - pushed)));
            }
        }

        foreach (var frame in take.Frames.Where(frame => CausalFilter.EndOf(frame) <= timeUs))
        {
            PushThrough(CausalFilter.EndOf(frame) + frameDelayUs);
            filter.Push(frame);
        }
        PushThrough(timeUs);
        filter.AdvanceTo(timeUs);
        return Take.Copy(renderer.Render(withDeviation: true));
    }
}
