using Evlume.IO.Sequences;
using Evlume.IO.Text;
using Evlume.Lab.Simulation;

namespace Evlume.Cli.Tests.Batch;

public sealed class SplitTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private string Input => _scratch["film.aedat4"];

    public void Dispose() => _scratch.Dispose();

    [Theory, InlineData("smoother", false), InlineData("smoother", true), InlineData("akf", false)]
    public void The_joined_result_is_as_good_as_a_single_run(string method, bool gainJumps)
    {
        using var film = Films.Simulate(seconds: 9, 48, 32);
        var filmed = film.ToMemory(TestContext.Current.CancellationToken);
        // The first step lies before anything that the later parts read.
        double Gain(long timeUs) => !gainJumps || timeUs < 700_000 ? 1 : timeUs < 5_000_000 ? 0.5 : 0.65;
        Frame Dimmed(Frame frame) => new(frame.Width, frame.Height, 1, frame.FullScale, frame.Samples.ToArray()
            .Select(value => value == frame.FullScale ? value : (ushort)Math.Round(value * Gain(frame.TimeUs))).ToArray())
        { TimeUs = frame.TimeUs, ExposureUs = frame.ExposureUs };
        Films.Write(Input, new MemoryRecording(filmed.Info, filmed.ReadBatches().SelectMany(batch => batch.ToArray()).ToArray(),
            [.. filmed.ReadFrames().Select(Dimmed)]));

        var (single, joined) = Both("npy", 3, "--fps", "20", "--method", method, "--frame-gain", "follow");
        float[][] truth = [.. film.Truth(TimeList.Read(_scratch["single.times.txt"])).Select(image => image.Values)];
        Assert.Equal(Psnr(single, truth), Psnr(joined, truth), 0.1);
        Assert.InRange(Psnr(single, joined), 50, double.PositiveInfinity);
        // A seam would show as a step in the difference.
        double[] ratios = [.. single.Zip(joined, (one, other) => (double)other.Sum() / one.Sum())];
        Assert.All(ratios.Zip(ratios.Skip(1)), pair => Assert.Equal(pair.First, pair.Second, 0.005));
    }

    [Fact]
    public void Pictures_show_no_seam()
    {
        Films.Write(Input, seconds: 8);

        var (single, joined) = Both("folder", 2.5, "--fps", "10", "--compare");
        Assert.InRange(single.Zip(joined).Max(pair => pair.First.Zip(pair.Second, (one, other) => Math.Abs(one - other)).Average()),
            0, 0.5 / 255);
    }

    [Theory]
    [InlineData("--at-frames"), InlineData("--fps 0.7"), InlineData("--fps 29.97 --start 0.31 --end 2.2 --uncertainty")]
    [InlineData("--times")]
    public void Every_time_is_shown_once_however_the_cuts_fall(string options)
    {
        Films.Write(Input, seconds: 3);
        File.WriteAllText(_scratch["times.txt"], "-1\n0.02\n0.42\n0.42\n0.62\n0.62\n2.5\n2.5\n9\n");

        var (single, joined) = Both("npy", 0.4, options == "--times" ? [options, _scratch["times.txt"]] : options.Split(' '));
        Assert.Equal(File.ReadAllText(_scratch["single.times.txt"]), File.ReadAllText(_scratch["out/film.times.txt"]));
        Assert.InRange(Psnr(single, joined), 40, double.PositiveInfinity);
        if (options.Contains("--uncertainty"))
            Assert.InRange(Psnr(Deviations("single"), Deviations("out/film")), 40, double.PositiveInfinity);
    }

    [Fact]
    public void Finished_parts_are_kept_unless_they_are_damaged_or_the_options_change()
    {
        using var film = Films.Simulate(seconds: 2, camera: SimulationOptions.Ideal);
        Films.Write(Input, film);
        Outcome Run(params string[] options) =>
            Cli.Succeed(["batch", Input, "-o", _scratch["out"], "--type", "npy", "--split", "0.5", "--json", .. options]);

        Assert.Equal("2 of 4 parts are made.", Run("--shard", "2/2", "--fps", "9").Column("message")[0]);
        Assert.Equal("2 of 4 parts are made.", Run("--shard", "1/2", "--fps", "20").Column("message")[0]);
        File.WriteAllBytes(Directory.GetFiles(_scratch["out"], "2.npy", SearchOption.AllDirectories).Single(), [0]);

        var last = Run("--fps", "20");
        Assert.Equal([2, 3, 4], Enumerable.Range(1, 4).Where(part => last.Error.Contains($"part {part} of")));
        Assert.DoesNotContain("Calibrating", last.Error);
        Assert.Equal(40, Films.Read(_scratch["out/film.npy"]).Length);
        Assert.Empty(Films.Leftovers(_scratch["out"]));
    }

    /// <summary>A single run, and the parts made by three tasks in reverse order.</summary>
    private (float[][] Single, float[][] Joined) Both(string type, double partSeconds, params string[] options)
    {
        string extension = type == "folder" ? "" : "." + type;
        Cli.Succeed(["reconstruct", Input, "-o", _scratch["single" + extension], .. options]);
        string log = string.Concat(((int[])[3, 2, 1]).Select(shard => Cli.Succeed(
            ["batch", Input, "-o", _scratch["out"], "--type", type, "--split", $"{partSeconds}", "--shard", $"{shard}/3", .. options]).Error));
        Assert.Contains("Joining", log);
        var (single, joined) = (Films.Read(_scratch["single" + extension]), Films.Read(_scratch["out/film" + extension]));
        Assert.Equal(single.Length, joined.Length);
        return (single, joined);
    }

    private float[][] Deviations(string name)
    {
        var images = ImageSequence.OpenUntimed(_scratch[name + ".std.npy"]);
        return [.. images.Read(Enumerable.Range(0, images.Count)).Select(image => image.Values)];
    }

    private static double Psnr(float[][] images, float[][] reference) => -10 * Math.Log10(
        images.Zip(reference).SelectMany(pair => pair.First.Zip(pair.Second, (one, other) => Math.Pow(one - other, 2))).Average());
}
