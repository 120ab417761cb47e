using System.Diagnostics;
using System.Text;
using Evlume.IO.Images;
using Evlume.IO.Images.Png;

namespace Evlume.Cli.Tests;

public sealed class ReconstructCommandTests : IDisposable
{
    private const int Width = 32, Height = 24, Frames = 6;

    private readonly Scratch _scratch = new();

    /// <summary>Six frames of a still ramp, 40 ms apart from Unix time 1700000000.1, and a few events.</summary>
    public ReconstructCommandTests()
    {
        Directory.CreateDirectory(Input);
        var ramp = new Raster(Width, Height, 1, [.. Enumerable.Range(0, Width * Height).Select(i => 0.2f + i % Width / 64f)]);
        for (int i = 0; i < Frames; i++)
        {
            using var file = File.Create(_scratch[$"recording/{i}.png"]);
            PngEncoder.Write(file, ramp);
        }
        File.WriteAllLines(
            _scratch["recording/images.txt"], Enumerable.Range(0, Frames).Select(i => $"1700000000.{10 + 4 * i} {i}.png"));
        File.WriteAllLines(
            _scratch["recording/events.txt"],
            Enumerable.Range(0, 200).Select(i => $"1700000000.{100 + i}001 {i % Width} {i % Height} {i % 2}"));
    }

    private string Input => _scratch["recording"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_default_is_slow_motion_from_the_first_frame_to_the_last()
    {
        var outcome = Cli.Succeed("reconstruct", Input, "-o", _scratch["out"], "--end", "0.2");
        string[] times = File.ReadAllLines(_scratch["out/times.txt"]);
        Assert.Equal((49, "1700000000.100000", "1700000000.300000"), (times.Length, times[0], times[^1]));
        Assert.Equal(49, Directory.GetFiles(_scratch["out"], "*.png").Length);
        Assert.Matches(@"49 images of 0\.2 s\. Took .* events/s, .*x real time\.\s*$", outcome.Error);
        Assert.Empty(outcome.Output);
    }

    [Theory]
    [InlineData("--at-frames --start 0.04 --end 0.12", "140000 180000 220000")]
    [InlineData("--fps 50 --start 0.05 --end 0.1", "160000 180000 200000")]
    [InlineData("--fps 1000000 --start 1700000000.200001 --end 1700000000.200003", "200001 200002 200003")]
    public void Start_and_end_select_from_the_times(string options, string microseconds)
    {
        Cli.Succeed(["reconstruct", Input, "-o", _scratch["out.npy"], .. options.Split(' ')]);
        Assert.Equal(microseconds.Split(' ').Select(part => $"1700000000.{part}"), File.ReadLines(_scratch["out.times.txt"]));
    }

    [Theory]
    [InlineData("utf-8", "1700000000.123457\n1700000000.2\n1700000000.2")]
    [InlineData("utf-16", "# mine\r\n1700000000,123457\r\n\r\n1700000000,2\r\n1.7000000002e9\r\n")]
    public void Listed_times_are_kept_to_the_microsecond(string encoding, string list)
    {
        File.WriteAllText(_scratch["times.txt"], list, Encoding.GetEncoding(encoding));
        var outcome = Cli.Succeed("reconstruct", Input, "-o", _scratch["out.npy"], "--times", _scratch["times.txt"]);
        Assert.Equal(["1700000000.123457", "1700000000.200000", "1700000000.200000"], File.ReadLines(_scratch["out.times.txt"]));
        Assert.DoesNotContain("outside the recording", outcome.Error);
    }

    [Theory]
    [InlineData("1700000000.2\n1700000000.1", 1, "time 2 (1700000000.100000) is earlier")]
    [InlineData("0.1\n0.2", 0, "0.100000 is outside the recording")]
    [InlineData("1700000000.2\n1700000100", 0, "1700000100.000000 is outside the recording")]
    public void Suspect_times_are_named(string list, int exitCode, string message)
    {
        File.WriteAllText(_scratch["times.txt"], list);
        var outcome = Cli.Run("reconstruct", Input, "-o", _scratch["out.npy"], "--times", _scratch["times.txt"]);
        Assert.Contains(message, outcome.Error);
        Assert.Equal(exitCode, outcome.ExitCode);
    }

    [Fact]
    public void The_list_of_times_that_is_read_is_never_replaced()
    {
        File.WriteAllText(_scratch["out.times.txt"], "1700000000.2 # mine");
        var outcome = Cli.Run("reconstruct", Input, "-o", _scratch["out.npy"], "--times", _scratch["out.times.txt"], "--force");
        Assert.Equal((1, "1700000000.2 # mine"), (outcome.ExitCode, File.ReadAllText(_scratch["out.times.txt"])));
    }

    [Fact]
    public void A_span_past_the_end_writes_nothing()
    {
        Assert.Equal(1, Cli.Run("reconstruct", Input, "-o", _scratch["out.npy"], "--start", "60").ExitCode);
        Assert.Equal([Input], Directory.GetFileSystemEntries(_scratch.Folder));
    }

    [Fact]
    public void Comparison_uncertainty_and_a_fixed_range_reach_the_output()
    {
        Cli.Succeed("reconstruct", Input, "-o", _scratch["a.b/"], "--at-frames",
            "--compare", "--uncertainty", "--format", "png16", "--white", "2");
        var row = ImageFile.ReadFrame(_scratch["a.b/evlume_00000000.png"]);
        Assert.Equal((3 * Width, Height, 3, 65535), (row.Width, row.Height, row.Channels, row.FullScale));
        Assert.Equal(0.1, row.Samples.Span[0] / 65535.0, 1e-4);
        Assert.Equal(Frames, Directory.GetFiles(_scratch["a.b.std"], "*.png").Length);
    }

    [Theory]
    [InlineData("a.avi", "does not write .avi")]
    [InlineData("a.npy --format exr", "--format chooses")]
    [InlineData("a --format jpeg", "choose from png, png16, exr, tiff")]
    [InlineData("a.npy --compare", "--compare is for video and PNG")]
    [InlineData("a --format exr --tone-map log", "--tone-map is for video and PNG")]
    [InlineData("a --playback-fps 10", "use --fps")]
    [InlineData("a.gif --playback-fps 60", "at most 50")]
    [InlineData("a --fps 10 --at-frames", "give only one")]
    [InlineData("a --fps 29,97", "with a point for decimals")]
    [InlineData("a --fps NaN", "give a number from")]
    [InlineData("a --start 2 --end 1", "before --start")]
    [InlineData("a --black 1", "must be above --black")]
    [InlineData("a --tone-map log --white 2", "for --tone-map fixed")]
    [InlineData("a --fsp 10", "did you mean --fps?")]
    public void Bad_usage_gets_one_line_and_exit_2(string arguments, string message)
    {
        string[] words = arguments.Split(' ');
        var outcome = Cli.Run(["reconstruct", Input, "-o", _scratch[words[0]], .. words[1..]]);
        Assert.Contains(message, Assert.Single(outcome.Error.TrimEnd().Split('\n')));
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Equal([Input], Directory.GetFileSystemEntries(_scratch.Folder));
    }

    [Fact]
    public void A_missing_ffmpeg_is_reported_before_the_input_is_opened()
    {
        var outcome = RunWithPath(_scratch.Folder, "reconstruct", _scratch["absent"], "-o", _scratch["out.mp4"]);
        Assert.Matches(@"needs ffmpeg.*\.npy.*folder", outcome.Error);
        Assert.Equal(1, outcome.ExitCode);
    }

    [Fact]
    public void An_ffmpeg_that_dies_gives_its_reason()
    {
        if (OperatingSystem.IsWindows())
        {
            Assert.Skip("The stand-in for ffmpeg is a shell script.");
            return;
        }
        File.WriteAllText(_scratch["ffmpeg"], "#!/bin/sh\necho 'No room for the cluster.' >&2\nexit 1\n");
        File.SetUnixFileMode(_scratch["ffmpeg"], UnixFileMode.UserRead | UnixFileMode.UserExecute);
        var outcome = RunWithPath(_scratch.Folder, "reconstruct", Input, "-o", _scratch["out.mkv"], "--fps", "5000");
        Assert.EndsWith("out.mkv: No room for the cluster.\n", outcome.Error);
        Assert.Equal(1, outcome.ExitCode);
        Assert.Empty(Directory.GetFileSystemEntries(_scratch.Folder, "out*"));
    }

    [Theory, InlineData("INT", "out"), InlineData("TERM", "out.mkv")]
    public async Task A_signal_ends_the_run_with_130_and_leaves_nothing(string signal, string name)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Signals are sent with a Unix shell.");
        Requires.Program("ffmpeg");
        var token = TestContext.Current.CancellationToken;
        // Through env, because a test run in the background would hand down an ignored SIGINT.
        string[] command =
            ["--default-signal", "dotnet", Cli.Assembly, "reconstruct", Input, "-o", _scratch[name], "--fps", "1000000"];
        var start = new ProcessStartInfo("env", command[(OperatingSystem.IsLinux() ? 0 : 1)..]) { RedirectStandardError = true };
        using var process = Process.Start(start)!;
        while (!process.HasExited && !new DirectoryInfo(_scratch.Folder).EnumerateFiles("*", SearchOption.AllDirectories)
            .Any(file => file.FullName.Contains(".partial") && file.Length > 0))
        {
            await Task.Delay(20, token);
        }
        ChildProcess.Run("sh", ["-c", $"kill -{signal} {process.Id}"]);

        Assert.EndsWith("Interrupted.\n", await process.StandardError.ReadToEndAsync(token));
        await process.WaitForExitAsync(token);
        Assert.Equal(130, process.ExitCode);
        Assert.Equal([Input], Directory.GetFileSystemEntries(_scratch.Folder));
    }

    private static Outcome RunWithPath(string folder, params string[] arguments) =>
        ChildProcess.Run(Requires.Program("dotnet"), [Cli.Assembly, .. arguments], start => start.Environment["PATH"] = folder);
}
