using CsCheck;
using Evlume.Lab.Simulation;

namespace Evlume.Lab.Tests.Simulation;

public class EventModelTests
{
    private static readonly SimulationOptions Ideal = SimulationOptions.Ideal;

    [Theory, InlineData(10, 0.25), InlineData(-10, 0.15)]
    public void A_log_ramp_fires_at_each_multiple_of_its_threshold(double perSecond, double threshold)
    {
        var events = Events(Ramp(perSecond), Ideal with { OnThreshold = 0.25, OffThreshold = 0.15 });

        Assert.Equal((int)(0.207 * 10 / threshold), events.Length);
        Assert.All(events, (e, i) => Assert.Equal((i + 1) * threshold / 10 * 1e6, e.TimeUs, 1.5));
        Assert.All(events, e => Assert.Equal(perSecond > 0, e.IsOn));
    }

    [Theory, InlineData(300), InlineData(4500)]
    public void Change_during_the_refractory_period_is_lost(long refractoryUs)
    {
        var events = Events(Ramp(10), Ideal with { RefractoryUs = refractoryUs });

        Assert.InRange(events.Length, 8, 10);
        Assert.All(events, (e, i) => Assert.Equal(20_000.0 + i * (20_000 + refractoryUs), e.TimeUs, 1.5));
    }

    [Theory, InlineData(50), InlineData(1000)]
    public void In_bright_light_the_low_pass_delays_a_ramp_by_its_time_constant(double bandwidthHz) =>
        Assert.Equal(200_000 + 1e6 / (2 * Math.PI * bandwidthHz),
            Events(Ramp(10), Ideal with { BandwidthHz = bandwidthHz })[^1].TimeUs, 2.0);

    [Fact]
    public void Thresholds_spread_as_asked()
    {
        var firstTimes = Events(Ramp(10, side: 60), Ideal with { ThresholdMismatch = 0.1 }).DistinctBy(e => (e.X, e.Y));
        double[] thresholds = [.. firstTimes.Select(e => e.TimeUs * 1e-5)];

        Assert.Equal(0.2, thresholds.Average(), 0.002);
        Assert.Equal(0.02, Math.Sqrt(thresholds.Average(c => Math.Pow(c - 0.2, 2))), 0.001);
    }

    [Theory, InlineData(0.0, 2, 0, 2, 1), InlineData(0.0, 0, 8, 8, 0.5), InlineData(1.0, 0, 8, 2, 0.5)]
    public void Steady_light_gives_leak_and_shot_noise_at_their_rates(
        double light, double leakHz, double shotHz, double hz, double onShare)
    {
        var events = Events(
            new FormulaScene(50, 50, 1_000_000, (_, _, _) => light), Ideal with { LeakHz = leakHz, ShotNoiseHz = shotHz });

        Assert.Equal(hz, events.Length / 2500.0, 0.05 * hz);
        Assert.Equal(onShare, events.Count(e => e.IsOn) / (double)events.Length, 0.03);
    }

    [Fact]
    public void Only_hot_pixels_fire_in_a_still_scene()
    {
        using var recording = new SimulatedRecording(
            new TextureScene(40, 25, 500_000, speed: 0), Ideal with { HotPixelShare = 0.01 });
        var events = Events(recording);

        Assert.Equal(recording.HotPixels.ToHashSet(), [.. events.Select(e => new Pixel(e.X, e.Y))]);
        Assert.Equal(10 * 500 * 0.5, events.Length, 200.0);
    }

    [Fact]
    public void Lag_polarity_clock_and_read_out_change_only_what_they_name()
    {
        const long Start = 1_700_000_000_000_000;
        var scene = new TextureScene(21, 9, 80_000);
        var expected = Events(scene, Ideal)
            .Where(e => e.TimeUs % 40_000 is < 25_000 or >= 31_000)
            .Select(e => e with { TimeUs = e.TimeUs + Start + 700, IsOn = !e.IsOn });

        Assert.Equal(
            expected, Events(scene, Ideal with { StartUs = Start, LagUs = 700, InvertedPolarity = true, ReadoutUs = 6000 }));
    }

    [Fact]
    public void Ideal_events_add_up_to_the_change_in_the_truth_within_a_threshold() =>
        Gen.Select(Gen.Int[1, 37], Gen.Int[1, 9], Gen.Double[0, 3000], Gen.Int[1, 30_000]).Sample(
            (width, height, speed, durationUs) =>
            {
                using var recording = new SimulatedRecording(new TextureScene(width, height, durationUs, speed), Ideal);
                float[] first = recording.Truth(0).Values, last = recording.Truth(durationUs).Values;
                double[] rest = [.. first.Zip(last, (a, b) => Math.Log((b + Ideal.DarkLevel) / (a + Ideal.DarkLevel)))];
                foreach (var e in Events(recording))
                    rest[e.Y * width + e.X] -= e.IsOn ? 0.2 : -0.2;
                return rest.All(value => Math.Abs(value) < 0.2001);
            },
            seed: "0000000000a1", iter: 20, threads: 1);

    [Fact]
    public void The_seed_decides_the_recording_and_the_thread_count_does_not()
    {
        var scene = new TextureScene(301, 170, 40_000, channels: 3);
        using SimulatedRecording one = new(scene, SimulationOptions.Davis346 with { Threads = 1 }),
            many = new(scene, one.Options with { Threads = 5 }), other = new(scene, one.Options with { Seed = 2 });
        var events = Events(one);

        Assert.True(events.AsSpan().SequenceEqual(Events(many)));
        Assert.True(events.Zip(events.Skip(1)).All(pair => pair.First.TimeUs <= pair.Second.TimeUs));
        Assert.True(one.ReadFrames().Single().Samples.Span.SequenceEqual(many.ReadFrames().Single().Samples.Span));
        Assert.False(events.AsSpan().SequenceEqual(Events(other)));
        Assert.Equal(events.Count(e => e.TimeUs >= 12_345), one.ReadBatches(12_345).Sum(batch => batch.Length));
    }

    [Fact]
    public void The_benchmark_scene_gives_about_twelve_million_events_a_second()
    {
        using var recording = new SimulatedRecording(new TextureScene(640, 480, 300_000), SimulationOptions.Vga);

        Assert.InRange(recording.ReadBatches(200_000).Sum(batch => batch.Length) / 0.1, 11.5e6, 12.5e6);
    }

    private static FormulaScene Ramp(double perSecond, int side = 1) =>
        new(side, side, 207_000, (_, _, seconds) => 2 * Math.Exp(perSecond * seconds) - Ideal.DarkLevel);

    private static Event[] Events(Scene scene, SimulationOptions options) => Events(new SimulatedRecording(scene, options));

    private static Event[] Events(SimulatedRecording recording) =>
        [.. recording.ToMemory().ReadBatches().SelectMany(batch => batch.ToArray())];
}
