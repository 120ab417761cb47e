using Evlume.Lab.Simulation;

namespace Evlume.Tests.Filtering;

public class SmootherTests
{
    private static readonly long[] TimesUs = Films.Times(50_000, 450_000, 12);

    public static TheoryData<string> Cameras => [.. Variations.Keys];

    private static Dictionary<string, SimulationOptions> Variations => new()
    {
        ["usual"] = SimulationOptions.Davis346,
        ["narrow range"] = SimulationOptions.Davis346 with { ClipLow = 0.2, ClipHigh = 0.6 },
        ["noisy"] = SimulationOptions.Davis346 with
        {
            OnThreshold = 0.4,
            OffThreshold = 0.3,
            ThresholdMismatch = 0.2,
            ShotNoiseHz = 5,
            RefractoryUs = 1500,
            ReadNoise = 0.012
        },
        ["auto-exposure"] = SimulationOptions.Vga with { ExposureSwing = 1 },
        ["read-out gaps"] = SimulationOptions.Davis346 with { ReadoutUs = 8000 },
    };

    [Theory, MemberData(nameof(Cameras))]
    public void It_beats_the_papers_filter_and_the_frames(string camera)
    {
        var film = Films.Texture(Variations[camera], brightest: 6);
        var recording = film.InMemory();

        double smoother = film.Psnr(TimesUs, recording.Images(new(), TimesUs));

        Assert.InRange(smoother - film.Psnr(TimesUs, recording.NearestFrames(TimesUs)), 6, 100);
        Assert.InRange(smoother - film.Psnr(TimesUs, recording.Images(new() { Method = Method.Akf }, TimesUs)), 6, 100);
    }

    [Theory, MemberData(nameof(Cameras))]
    public void Its_uncertainty_is_honest(string camera)
    {
        var film = Films.Texture(Variations[camera], brightest: 6);

        double covered = film.InMemory().Calibrated().Show(OutputTimes.At(TimesUs), withDeviation: true)
            .Zip(film.Truth(TimesUs), (image, truth) =>
            Enumerable.Range(0, truth.Values.Length)
                .Average(i => Math.Abs(image.Intensity[i] - truth.Values[i]) <= 2 * image.Deviation[i] ? 1.0 : 0)).Average();

        Assert.InRange(covered, 0.88, 0.995);
    }

    [Fact]
    public void A_later_frame_tells_how_bright_a_clipped_pixel_was()
    {
        // Four times white for half a second, and then dimmed into view.
        var scene = new FormulaScene(24, 24, 1_000_000,
            (_, _, seconds) => 4 * Math.Pow(0.1, Math.Clamp((seconds - 0.5) * 5, 0, 1)));
        var film = new SimulatedRecording(scene, SimulationOptions.Ideal with { OnThreshold = 0.1, OffThreshold = 0.1 });
        var options = new ReconstructionOptions { Profile = film.TrueProfile with { EventNoise = 0.2, BackgroundRateHz = 0 } };

        Assert.Equal(4, film.InMemory().Images(options, 200_000)[0][300], 0.6);
        Assert.InRange(film.InMemory().Images(options with { LookaheadUs = 100_000 }, 200_000)[0][300], 1, 2);
    }

    [Fact]
    public void No_seam_shows_between_windows()
    {
        var film = Films.Texture(seconds: 1.5, speed: 20, brightest: 8);
        long[] timesUs = Films.Times(100_000, 1_400_000, 261);
        float[][] images = film.InMemory().Images(new() { LookaheadUs = 300_000 }, timesUs);

        double[] steps =
            [.. images.Zip(images.Skip(1), (a, b) => a.Zip(b, (u, v) => Math.Abs(Math.Log((u + 0.02) / (v + 0.02)))).Average())];

        Assert.InRange(steps.Max() / steps.Average(), 1, 1.5);
    }

    [Fact]
    public void A_still_scene_stays_still_for_minutes()
    {
        var scene = new FormulaScene(48, 40, 180_000_000, (x, y, _) => x < 24 ? 0.1 + 0.02 * (y % 8) : 3);
        var film = new SimulatedRecording(scene,
            SimulationOptions.Davis346 with { LeakHz = 0.5, FrameRate = 10, StepUs = 50_000, HotPixelShare = 0.002 });

        float[][] images = film.InMemory().Images(new(), 5_000_000, 90_000_000, 175_000_000);

        foreach (float[] later in images[1..])
        {
            double[] changes = [.. later.Zip(images[0], (now, then) => Math.Abs(Math.Log(now / then)))];
            Assert.InRange(changes.Average(), 0, 0.03);
            Assert.InRange(changes.Max(), 0, 0.3);
        }
    }

    [Fact]
    public void Highlights_do_not_creep_in_a_long_moving_scene()
    {
        // A sky that is never unclipped, above a horizon that sways.
        var scene = new FormulaScene(64, 64, 20_000_000, (x, y, t) => (y + 3 * Math.Sin(5 * t) < 30 ? 2 : 0.3)
            * Math.Exp(0.4 * Math.Sin((x + 20 * Math.Sin(3 * t)) / 4) * Math.Sin((y + 3 * Math.Sin(5 * t)) / 5)));
        var film = new SimulatedRecording(scene, SimulationOptions.Davis346 with { LeakHz = 0.3, StepUs = 2000 });
        long[] timesUs = [2_000_000, 10_000_000, 19_000_000];

        double[] skyErrors = [.. film.InMemory().Images(new(), timesUs)
            .Zip(film.Truth(timesUs), (image, truth) => image[..(64 * 24)].Average() / truth.Values[..(64 * 24)].Average())];

        // No frame ever measures the sky, so its level is sure only roughly. What matters is that it stays.
        Assert.All(skyErrors, error => Assert.InRange(error, 0.7, 1.25));
        Assert.InRange(skyErrors.Max() / skyErrors.Min(), 1, 1.15);
    }

    [Fact]
    public void Events_of_another_scene_do_no_harm()
    {
        var film = Films.Texture(speed: 40);
        var frames = film.InMemory();
        var other = new SimulatedRecording(new TextureScene(101, 75, 500_000, seed: 9), SimulationOptions.Davis346).InMemory();
        var mixed = new MemoryRecording(frames.Info, other.AllEvents(), [.. frames.ReadFrames()]);

        Assert.Contains("do not agree at all", Assert.Single(mixed.Calibrated().Notices));
        Assert.InRange(film.Psnr(TimesUs, mixed.Images(new(), TimesUs)) - film.Psnr(TimesUs, frames.NearestFrames(TimesUs)),
            0, 100);
    }

    [Fact]
    public void Pixels_that_no_frame_covers_follow_their_events()
    {
        var film = Films.Texture(brightest: 0.9f);
        var whole = film.InMemory();
        Reading[] readings = [.. Enumerable.Range(0, 101 * 75).Select(i => i % 101 >= 80 ? Reading.Missing : Reading.Measured)];
        var partly = new MemoryRecording(whole.Info, whole.AllEvents(), [.. whole.ReadFrames().Select(frame =>
            new Frame(101, 75, 1, 255,
                frame.Samples.ToArray().Select((value, i) => readings[i] == Reading.Missing ? (ushort)0 : value).ToArray())
            { TimeUs = frame.TimeUs, ExposureUs = frame.ExposureUs, Readings = readings })]);

        float[] Uncovered(float[] image)
        {
            float[] logs = [.. image.Where((_, i) => readings[i] == Reading.Missing).Select(value => MathF.Log(value + 0.02f))];
            float mean = logs.Average();
            return [.. logs.Select(value => value - mean)];
        }

        var (shown, truth) = (Uncovered(partly.Images(new(), 300_000)[0]), Uncovered(film.Truth(300_000).Values));

        Assert.InRange(System.Numerics.Tensors.TensorPrimitives.CosineSimilarity(shown, truth), 0.7, 1);
    }
}
