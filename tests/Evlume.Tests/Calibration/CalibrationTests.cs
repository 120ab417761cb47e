using Evlume.Calibration;
using Evlume.Lab.Simulation;

namespace Evlume.Tests.Calibration;

public class CalibrationTests
{
    private static readonly SimulationOptions Usual = SimulationOptions.Davis346;

    [Theory, InlineData(0.12, 0.15, 0.02), InlineData(0.3, 0.2, 0.1), InlineData(0.1, 0.1, 0.4)]
    public void Thresholds_and_dark_level_are_recovered(double on, double off, double darkLevel)
    {
        var found = Estimate(Usual with { OnThreshold = on, OffThreshold = off, DarkLevel = darkLevel });

        // A larger dark level with smaller thresholds fits almost as well, which limits both.
        Assert.InRange(found.OnThreshold!.Value / on, 0.75, 1.25);
        Assert.InRange(found.OffThreshold!.Value / off, 0.75, 1.25);
        Assert.InRange(found.DarkLevel!.Value / darkLevel, 0.5, 2);
        Assert.False(found.InvertedPolarity);
    }

    [Theory, InlineData(0), InlineData(7300), InlineData(55_000), InlineData(-55_000)]
    public void The_lag_is_recovered_and_undone(long lagUs)
    {
        var film = Films.Texture(Usual with { LagUs = lagUs });
        var recording = film.InMemory();

        Assert.InRange(recording.Calibrated().Profile.LagUs!.Value - lagUs, -1000, 1000);
        Assert.InRange(film.Psnr([240_000], recording.Images(new(), 240_000)), 35, 100);
    }

    [Fact]
    public void Inverted_polarity_is_recovered_and_undone()
    {
        var (normal, inverted) = (Films.Texture().InMemory(), Films.Texture(Usual with { InvertedPolarity = true }).InMemory());

        Assert.True(inverted.Calibrated().Profile.InvertedPolarity);
        Assert.Equal(normal.Images(new(), 240_000)[0], inverted.Images(new(), 240_000)[0],
            (a, b) => Math.Abs(a - b) < 0.01 * (a + 0.02));
    }

    [Theory, InlineData(2000), InlineData(18_000), InlineData(34_000)]
    public void An_exposure_that_is_not_recorded_is_recovered(long exposureUs) =>
        Assert.InRange(Estimate(Usual with { ExposureUs = exposureUs, RecordsExposure = false },
            speed: 250).ExposureUs!.Value - exposureUs, -5000, 5000);

    [Theory, InlineData(0, 255, 8), InlineData(60, 160, 8), InlineData(30, 220, 12)]
    public void Clip_levels_are_recovered(int low, int high, int bits)
    {
        var found = Estimate(Usual with { ClipLow = low / 255.0, ClipHigh = high / 255.0, BitDepth = bits });

        Assert.Equal(low / 255.0, found.ClipLow!.Value, 0.001);
        Assert.Equal(high / 255.0, found.ClipHigh!.Value, 0.001);
    }

    [Fact]
    public void Frames_that_never_clip_keep_their_whole_range() =>
        Assert.Equal(new ClipLevels(0, 1), ClipLevels.Estimate(Films.Texture(brightest: 0.6f).ReadFrames()));

    [Theory, InlineData(0.004, 0.012), InlineData(0.012, 0)]
    public void Frame_noise_is_recovered(double read, double shot)
    {
        var found = Estimate(Usual with { ReadNoise = read, PhotonNoise = shot }, speed: 5);

        foreach (double light in (double[])[0.1, 0.6])
        {
            Assert.InRange(Math.Sqrt((Math.Pow(found.FrameNoise!.Value, 2)
                + Math.Pow(found.ShotNoise!.Value, 2) * light) / (read * read + shot * shot * light)), 0.8, 1.25);
        }
    }

    [Fact]
    public void Worse_events_are_trusted_less()
    {
        var worse = Estimate(Usual with { ThresholdMismatch = 0.4, ShotNoiseHz = 40 });

        Assert.InRange(worse.EventNoise!.Value / Estimate(Usual).EventNoise!.Value, 1.5, 100);
    }

    [Fact]
    public void Events_lost_in_the_refractory_period_are_found()
    {
        var found = Estimate(Usual with { RefractoryUs = 1000, ExposureUs = 2000, HotPixelShare = 0 }, speed: 300);

        Assert.InRange(found.RefractoryUs!.Value, 850, 1500);
        Assert.InRange(found.RefractoryLoss!.Value, 0.2, 1.5);
        Assert.Equal(0, Estimate(Usual with { RefractoryUs = 0 }).RefractoryLoss);
    }

    [Fact]
    public void The_background_rate_is_recovered() =>
        Assert.Equal(2,
            Estimate(Usual with { LeakHz = 2, ShotNoiseHz = 0, HotPixelShare = 0 }, speed: 0).BackgroundRateHz!.Value, 0.6);

    [Fact]
    public void Hot_pixels_are_found()
    {
        var film = Films.Texture(Usual with { HotPixelShare = 0.002 });

        Assert.NotEmpty(film.HotPixels);
        Assert.Equal(film.HotPixels.ToHashSet(), film.InMemory().Calibrated().Profile.HotPixels!.ToHashSet());
    }

    [Theory, InlineData(Method.Smoother), InlineData(Method.Akf)]
    public void Changes_of_gain_are_undone(Method method)
    {
        var film = Films.Texture(Usual with { GainJitter = 0.2 }, speed: 60, brightest: 0.7f);
        var recording = film.InMemory();
        long[] timesUs = [.. recording.ReadFrames().Select(frame => frame.TimeUs)];

        double GreatestFlicker(bool? follow)
        {
            double[] errors = [.. recording.Images(new() { Method = method, Profile = new() { FollowGain = follow } }, timesUs)
                .Zip(film.Truth(timesUs), (image, truth) => Math.Log(image.Average() / truth.Values.Average()))];
            Assert.InRange(follow is null ? errors.Max(Math.Abs) : 0, 0, 0.15);
            return errors.Zip(errors[1..], (before, after) => Math.Abs(after - before)).Max();
        }

        Assert.InRange(GreatestFlicker(follow: false), 0.15, 1);
        Assert.InRange(GreatestFlicker(follow: null), 0, 0.05);
    }

    [Theory, InlineData(0.03), InlineData(0.1)]
    public void Endless_flicker_does_not_make_the_brightness_drift(double jitter)
    {
        var film = Films.Texture(Usual with { GainJitter = jitter }, seconds: 12, speed: 40, brightest: 0.7f);
        long[] timesUs = Films.Times(1_020_000, 11_020_000, 11);

        Assert.All(film.InMemory().Images(new(), timesUs).Zip(film.Truth(timesUs)),
            pair => Assert.Equal(1, pair.First.Average() / pair.Second.Values.Average(), 0.12));
    }

    [Fact]
    public void A_lasting_change_of_gain_stays_undone()
    {
        var film = Films.Texture(seconds: 4, speed: 40, brightest: 0.45f).InMemory();
        var doubled = new MemoryRecording(film.Info, film.AllEvents(),
            [.. film.ReadFrames().Select(frame => frame.TimeUs < 1_000_000 ? frame
            : new(frame.Width, frame.Height, 1, 255, frame.Samples.ToArray().Select(value => (ushort)(2 * value)).ToArray())
            { TimeUs = frame.TimeUs, ExposureUs = frame.ExposureUs })]);

        Assert.Equal(1, doubled.Images(new(), 3_900_000)[0].Average() / film.Images(new(), 3_900_000)[0].Average(), 0.04);
    }

    [Fact]
    public void A_change_of_light_is_not_taken_for_one_of_gain()
    {
        var scene = new FormulaScene(64, 48, 500_000,
            (x, y, t) => (0.2 + 0.1 * Math.Sin((x + 90 * t) / 3) * Math.Sin(y / 4.0)) * (1 + Math.Clamp((t - 0.2) * 20, 0, 1)));
        var recording = new SimulatedRecording(scene, Usual).InMemory();

        float[][] images = recording.Images(new(), 100_000, 420_000);

        Assert.Equal(2, images[1].Average() / images[0].Average(), 0.1);
    }

    [Fact]
    public void A_still_opening_is_passed_over()
    {
        var scene = new FormulaScene(64, 48, 22_000_000,
            (x, y, t) => 0.3 + 0.25 * Math.Sin((x + 60 * Math.Max(0, t - 15)) / 4) * Math.Sin(y / 5.0));
        var calibration = new SimulatedRecording(scene, Usual with { OnThreshold = 0.3, StepUs = 4000 })
            .InMemory().Calibrated().Calibration;

        Assert.InRange(calibration.Fit!.ToUs, 15_300_000, 22_000_000);
        Assert.Equal(0.3, calibration.Profile.OnThreshold!.Value, 0.05);
    }

    [Fact]
    public void With_too_little_motion_it_uses_defaults_and_says_so()
    {
        var reconstruction = Films.Texture(speed: 0).InMemory().Calibrated();

        Assert.Contains("too little motion", Assert.Single(reconstruction.Notices));
        Assert.Equal(Calibrator.Defaults.OnThreshold, reconstruction.Profile.OnThreshold);
    }

    [Fact]
    public void Given_values_that_the_recording_contradicts_get_a_warning()
    {
        var film = Films.Texture().InMemory();

        Assert.Contains("polarity", Assert.Single(film.Calibrated(new() { Profile = new() { InvertedPolarity = true } }).Notices));
        Assert.Contains("threshold", Assert.Single(film.Calibrated(new() { Profile = new() { OffThreshold = 0.5 } }).Notices));
        Assert.Empty(film.Calibrated(new() { Profile = new() { OffThreshold = 0.2, InvertedPolarity = false } }).Notices);
    }

    [Fact]
    public void Options_override_the_recording_which_overrides_the_estimates()
    {
        var film = Films.Texture().InMemory();
        var stating = new MemoryRecording(film.Info with { Stated = new() { OnThreshold = 0.5, OffThreshold = 0.6 } },
            film.AllEvents(), [.. film.ReadFrames()]);

        var profile = stating.Calibrated(new() { Profile = new() { OnThreshold = 0.7 } }).Profile;

        Assert.Equal((0.7, 0.6), (profile.OnThreshold, profile.OffThreshold));
        Assert.Null(stating.Calibrated(new() { Profile = profile }).Calibration.Fit);
    }

    private static CameraProfile Estimate(SimulationOptions camera, double speed = 120) =>
        Films.Texture(camera, 0.7, speed).InMemory().Calibrated().Profile;
}
