using Evlume.IO;
using Evlume.IO.Images.Exr;
using Evlume.IO.Images.Png;
using Evlume.IO.Sequences;
using Evlume.Lab.Demo;
using Evlume.Lab.Simulation;

namespace Evlume.Cli.Tests;

public sealed class SimulateCommandTests : IDisposable
{
    private static readonly string[] Small = ["--size", "48x32", "--duration", "0.12"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory, InlineData("out", "out/truth"), InlineData("out.aedat4", "out.truth"), InlineData("out.h5", "out.truth")]
    public void Every_option_reaches_the_model_and_every_container_holds_the_result(string output, string truthFolder)
    {
        string options = "--seed 7 --on-threshold 0.3 --off-threshold 0.25 --mismatch 0.1 --dark-level 0.05 --refractory 0.0003 "
            + "--bandwidth 900 --leak 2 --shot-noise 3 --hot-pixels 0.002 --hot-pixel-rate 90 --lag 0.001 --readout 0.002 --frame-rate 50 "
            + "--exposure 0.004 --exposure-swing 1 --gain-jitter 0.05 --read-noise 0.01 --photon-noise 0.02 --bits 10 --step 0.0005 "
            + "--clock-start 1700000000 --threads 1 --response gamma:2 --clip 51:204 --invert-polarity --colour grbg --truth-fps 100";
        var model = new SimulationOptions
        {
            Seed = 7,
            OnThreshold = 0.3,
            OffThreshold = 0.25,
            ThresholdMismatch = 0.1,
            DarkLevel = 0.05,
            RefractoryUs = 300,
            BandwidthHz = 900,
            LeakHz = 2,
            ShotNoiseHz = 3,
            HotPixelShare = 0.002,
            HotPixelHz = 90,
            LagUs = 1000,
            ReadoutUs = 2000,
            FrameRate =
                50,
            ExposureUs = 4000,
            ExposureSwing = 1,
            GainJitter = 0.05,
            ReadNoise = 0.01,
            PhotonNoise = 0.02,
            BitDepth = 10,
            StepUs = 500,
            StartUs = 1_700_000_000_000_000,
            Response = ResponseCurve.Gamma(2),
            ClipLow = 0.2,
            ClipHigh = 0.8,
            InvertedPolarity = true,
            Bayer = BayerPattern.Grbg,
        };
        Cli.Succeed(["simulate", "demo", "-o", _scratch[output], .. Small]);
        Assert.Contains("--force", Cli.Run(["simulate", "demo", "-o", _scratch[output], .. Small]).Error);
        Cli.Succeed(["simulate", "demo", "-o", _scratch[output], "--force", .. Small, .. options.Split(' ')]);

        using var expected = new SimulatedRecording(new DemoScene(48, 32, 120_000, channels: 3), model);
        using var written = Recording.Open(_scratch[output]);
        Assert.Equal((48, 32, BayerPattern.Grbg), (written.Info.Width, written.Info.Height, written.Info.Bayer));
        Assert.Equal(Events(expected), Events(written));
        Assert.Equal(expected.ReadFrames().Select(Describe), written.ReadFrames().Select(Describe));
        var truth = ImageSequence.Open(_scratch[truthFolder]);
        Assert.Equal(Enumerable.Range(1, 11).Select(i => model.StartUs + i * 10_000), truth.TimesUs!);
        Assert.Equal(expected.Truth(model.StartUs + 40_000).Values, truth.Read([3]).Single().Values);

        static object Describe(Frame frame) =>
            (frame.TimeUs, frame.ExposureUs, frame.FullScale, string.Join(' ', frame.Samples.ToArray()));
    }

    [Fact]
    public void NumPy_finds_that_a_folder_s_events_and_frames_agree_with_its_truth()
    {
        Cli.Succeed(
            ["simulate", "demo", "-o", _scratch["out"], "--preset", "ideal", "--exposure", "0", "--truth-fps", "25", .. Small]);

        Assert.Equal("True True True", Requires.Python("cv2, os, numpy as np", """
            os.chdir(sys.argv[1])
            truth, times, (t, x, y, p) = np.load("truth/frames.npy"), np.loadtxt("truth/times.txt"), np.loadtxt("events.txt.gz").T
            frames = np.array([cv2.imread(line.split()[1], -1) for line in open("images.txt")]) / 65535
            rest = np.log((truth[-1] + 0.02) / (truth[0] + 0.02))
            np.add.at(rest, (y.astype(int), x.astype(int)), (0.2 - 0.4 * p) * (t >= times[0]) * (t < times[-1]))
            print(abs(rest).max() < 0.401, abs(frames - truth.clip(0, 1)).max() < 1e-4, truth.max() > 4)
            """, _scratch["out"]).Trim());
    }

    [Theory]
    [InlineData("0 10 20 1\n0.1 30 20 1")]
    [InlineData("X;Y;Time (ms);Scale\r\n10,0;20;5000;1\r\n30,0;20;5100;1\r\n")]
    public void The_camera_follows_a_path_file_over_a_photograph(string path)
    {
        WriteImage("photo.exr", new(60, 40, 1, [.. Enumerable.Range(0, 2400).Select(i => (float)(i % 60))]));
        File.WriteAllText(_scratch["path.csv"], path);
        Cli.Succeed("simulate", _scratch["photo.exr"], "-o", _scratch["out"], "--path", _scratch["path.csv"], "--size", "5x3",
            "--gain", "0.5");

        // The first frame is at 20 ms, when the middle of the view is on column 14.
        Assert.Equal([6, 6.5f, 7, 7.5f, 8], Truth(0)[..5], (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Theory]
    [InlineData("t,x,y\nn/a,1,1\n0.1,2,2\n0.2,3,3", "line 2"), InlineData("t,x,y,zoom\n0,1,1,1\n0.1,2,2,2", "unknown column")]
    [InlineData("0.1 1 1\n0.1 2 2", "does not rise"), InlineData("0 1 1 0\n1 2 2 1", "scale above 0")]
    public void A_doubtful_path_is_refused(string path, string message)
    {
        WriteImage("photo.exr", new(4, 4));
        File.WriteAllText(_scratch["path.csv"], path);

        Assert.Contains(
            message, Cli.Run("simulate", _scratch["photo.exr"], "-o", _scratch["out"], "--path", _scratch["path.csv"]).Error);
    }

    [Theory, InlineData("frames"), InlineData("frames.mkv")]
    public void A_sequence_or_video_is_linearised_and_played_at_the_given_rate(string source)
    {
        Directory.CreateDirectory(_scratch["frames"]);
        for (int i = 0; i <= 50; i++)
            WriteImage($"frames/{i}.png", new(4, 2, 1, [.. Enumerable.Repeat((108 + i) / 255f, 8)]));
        if (source != "frames")
            Assert.Equal(0, ChildProcess.Run(Requires.Program("ffmpeg"),
                ["-i", _scratch["frames/%d.png"], "-c:v", "ffv1", _scratch[source]]).ExitCode);
        Cli.Succeed("simulate", _scratch[source], "-o", _scratch["out"], "--source-fps", "1000", "--preset", "ideal");

        // Level 128 of sRGB. From level 108 to 158, log(I + 0.02) rises by 3.8 thresholds.
        Assert.Equal(0.21586, Truth(0)[0], 1e-4);
        using var recording = Recording.Open(_scratch["out"]);
        Assert.Equal(3 * 8, Events(recording).Length);
    }

    [Theory]
    [InlineData("demo --size 9x0", 2, "--size"), InlineData("demo --bits 8.5", 2, "whole"),
        InlineData("demo --leak 0,5", 2, "point")]
    [InlineData("demo --exposure 0.1", 2, "does not fit"), InlineData("demo --speed 5", 2, "does not apply")]
    [InlineData("demo --clip 0.4:0.6", 2, "100:160"), InlineData("demo --response rgb", 1, "neither a file")]
    [InlineData("no-such-photo.hdr", 1, "no-such-photo.hdr")]
    public void A_bad_request_gets_one_sentence_and_writes_nothing(string arguments, int exitCode, string message)
    {
        var outcome = Cli.Run(["simulate", .. arguments.Split(' '), "-o", _scratch["out"]]);

        Assert.Equal(exitCode, outcome.ExitCode);
        Assert.Contains(message, outcome.Error);
        Assert.Empty(Directory.GetFileSystemEntries(_scratch.Folder));
    }

    [Theory, InlineData("out/notes.txt"), InlineData("out/truth/notes.txt")]
    public void A_folder_that_holds_a_user_s_file_is_not_replaced(string name)
    {
        Cli.Succeed(["simulate", "demo", "-o", _scratch["out"], .. Small]);
        File.WriteAllText(_scratch[name], "mine");

        Assert.Equal(1, Cli.Run(["simulate", "demo", "-o", _scratch["out"], "--force", .. Small]).ExitCode);
        Assert.True(File.Exists(_scratch[name]));
    }

    [Fact]
    public void Convert_clips_the_frames_after_the_response_and_keeps_the_originals_as_the_reference()
    {
        Cli.Succeed(["simulate", "demo", "-o", _scratch["in"], "--exposure-swing", "1", .. Small]);
        Cli.Succeed("convert", _scratch["in"], "-o", _scratch["out.aedat4"], "--clip", "100:160", "--apply-response", "gamma:2");

        using IRecording original = Recording.Open(_scratch["in"]), clipped = Recording.Open(_scratch["out.aedat4"]);
        var (first, last) = (original.ReadFrames().First(), original.ReadFrames().Last());
        var reference = ImageSequence.Open(_scratch["out.reference.npy"]);
        Assert.Equal(Events(original), Events(clipped));
        Assert.Equal(
            last.Samples.ToArray().Select(level => (ushort)Math.Clamp(Math.Round(Math.Sqrt(level * 255.0)), 100, 160)),
            clipped.ReadFrames().Last().Samples.ToArray());
        Assert.Equal([20_000, 60_000, 100_000], reference.TimesUs!);
        Assert.Equal(
            last.Samples.ToArray().Select(level => level / 255f * first.ExposureUs!.Value / last.ExposureUs!.Value),
            reference.Read([2]).Single().Values, (a, b) => Math.Abs(a - b) < 1e-6);
    }

    private static Event[] Events(IRecording recording) => [.. recording.ReadBatches().SelectMany(batch => batch.ToArray())];

    private float[] Truth(int index) => ImageSequence.Open(_scratch["out/truth"]).Read([index]).Single().Values;

    private void WriteImage(string name, Raster image)
    {
        using var file = File.Create(_scratch[name]);
        if (Path.GetExtension(name) == ".exr")
            ExrEncoder.Write(file, image);
        else
            PngEncoder.Write(file, image);
    }
}
