using Evlume.IO;
using Evlume.IO.Sequences;
using Evlume.IO.Text;
using Evlume.Lab.Metrics;
using Evlume.Live;

namespace Evlume.Cli.Tests.Live;

public sealed class CausalQualityTests
{
    [Theory]
    [InlineData("warehouse-hdr")]
    [InlineData("plaza-blur")]
    [InlineData("forest-ahdr")]
    [InlineData("room-still")]
    [InlineData("venice-autoexp")]
    public void It_beats_the_complementary_filter(string scene)
    {
        string folder = Requires.Shared($"data/scenes/{scene}");
        using var stored = Recording.Open(folder);
        var recording = InMemory(stored, [.. stored.ReadFrames()]);
        long[] times = TimeList.Read(Path.Combine(folder, "truth/times.txt"));
        Raster[] truth = [.. ImageSequence.OpenUntimed(Path.Combine(folder, "truth/frames.npy"))
            .Read(Enumerable.Range(0, times.Length)).Select(image => MuLaw.Compand(image))];
        double Score(IEnumerable<OutputImage> images) =>
            Psnr(images.Zip(truth, (image, right) => (MuLaw.Compand(image.Raster).Values, right.Values)));

        var cancellation = TestContext.Current.CancellationToken;
        double cf = Score(new Reconstruction(recording, new() { Method = Method.Cf, Threads = 1 }, cancellation)
            .Render(OutputTimes.At(times), cancellation: cancellation));
        double causal = Score(Causal(recording, times));
        TestContext.Current.TestOutputHelper!.WriteLine($"{scene}: causal {causal:0.0} dB, cf {cf:0.0} dB");
        Assert.InRange(causal - cf, 1, 30);
    }

    [Theory]
    [InlineData("cradle")]
    [InlineData("cups")]
    [InlineData("slider")]
    public void On_a_real_recording_it_predicts_a_withheld_frame_better_than_the_frame_before(string name)
    {
        const int Instants = 6;
        using var stored = Recording.Open(Requires.Shared($"data/real/{name}"));
        Frame[] frames = [.. stored.ReadFrames().Take(40)], given = [.. frames.Where((_, i) => i % 2 == 0)],
            withheld = [.. frames.Where((_, i) => i % 2 == 1)];
        var times = withheld.SelectMany(frame => Enumerable.Range(0, Instants)
            .Select(i => frame.TimeUs + (frame.ExposureUs ?? 0) * (2 * i + 1 - Instants) / (2 * Instants)));
        var predicted = Causal(InMemory(stored, given), times).Select(image => image.Intensity.ToArray()).Chunk(Instants)
            .Select(images => images.Aggregate((sum, image) => [.. sum.Zip(image, (a, b) => a + b)])
                .Select(sum => Math.Min(sum / Instants, 1)).ToArray());

        double causal = Psnr(predicted.Zip(withheld.Select(Values))), held = Psnr(given.Select(Values).Zip(withheld.Select(Values)));
        TestContext.Current.TestOutputHelper!.WriteLine($"{name}: causal {causal:0.0} dB, held frame {held:0.0} dB");
        Assert.InRange(causal - held, 0.5, 30);
    }

    private static float[] Values(Frame frame) => [.. frame.Samples.ToArray().Select(sample => (float)sample / frame.FullScale)];

    private static MemoryRecording InMemory(IRecording stored, Frame[] frames) =>
        new(stored.Info, stored.ReadBatches().SelectMany(batch => batch.ToArray()).ToArray(), frames);

    private static IEnumerable<OutputImage> Causal(IRecording recording, IEnumerable<long> timesUs)
    {
        var options = new ReconstructionOptions { Threads = 1 };
        using var feed = new RecordingFeed(recording, options);
        using var run = new CausalRun(feed, options, isPrompt: false);
        foreach (var image in run.Render(OutputTimes.At(timesUs)))
            yield return image;
    }

    private static double Psnr(IEnumerable<(float[] Actual, float[] Expected)> pairs) =>
        -10 * Math.Log10(pairs.Average(pair => pair.Actual.Zip(pair.Expected, (a, b) => (double)(a - b) * (a - b)).Average()));
}
