using System.Diagnostics;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;

namespace Evlume.Cli.Tests.Live;

public sealed class StreamCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public StreamCommandTests() => File.WriteAllBytes(Recording, Clip.AsFile(Clip.Recording));

    private string Recording => _scratch["clip.aedat4"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void One_port_two_ports_and_a_file_give_the_same_images()
    {
        using Server both = new(Clip.AsNetwork("EVTS", "FRME")), frames = new(Clip.AsNetwork("FRME"));
        using var events = new Server(client =>
        {
            frames.Served.Wait();
            client.Send(Clip.AsNetwork("EVTS"));
        });
        byte[] expected = Images(Recording, "--causal");
        Assert.Equal(expected, Images(both.Address));
        Assert.Equal(expected, Images(events.Address, "--frames", frames.Address));
    }

    [Fact]
    public void Streamed_events_take_frames_from_a_folder()
    {
        Cli.Succeed("convert", Recording, "-o", _scratch["folder"]);
        using var server = new Server(Encoding.ASCII.GetBytes(Clip.AsText(Clip.Events)));
        Assert.Equal(Images(_scratch["folder"], "--causal"), Images(server.Address, "--frames", _scratch["folder/images.txt"]));
    }

    [Fact]
    public void A_file_on_standard_input_gives_every_image()
    {
        var outcome = Shell(
            "cat \"$1\" | dotnet \"$0\" reconstruct - --fps 100 --uncertainty -o \"$2\"", Recording, _scratch["piped.npy"]);
        Assert.True(outcome.ExitCode == 0, outcome.Error);
        Assert.Equal(Images(Recording, "--causal", "--uncertainty"), File.ReadAllBytes(_scratch["piped.npy"]));
        Assert.Equal(File.ReadAllBytes(_scratch["out.std.npy"]), File.ReadAllBytes(_scratch["piped.std.npy"]));
    }

    [Fact]
    public void Y4m_shows_ffmpeg_what_the_png_images_show()
    {
        Requires.Program("ffmpeg");
        File.WriteAllBytes(_scratch["colour.aedat4"], Clip.AsFile(Clip.Film(3)));
        foreach (var (input, tolerance) in (ReadOnlySpan<(string, int)>)[(Recording, 0), (_scratch["colour.aedat4"], 3)])
        {
            Cli.Succeed("reconstruct", input, "--causal", "--fps", "20", "-o", _scratch["png"], "--force");
            var outcome = Shell(
                """
                cd "$2" && dotnet "$0" reconstruct "$1" --causal --fps 20 -o - --times-out times.txt --force |
                    ffmpeg -v error -y -i - -f rawvideo -pix_fmt rgb24 y4m.rgb
                ffmpeg -v error -y -i png/evlume_%08d.png -f rawvideo -pix_fmt rgb24 png.rgb
                """, input, _scratch.Folder);
            Assert.True(outcome.ExitCode == 0, outcome.Error);
            byte[] expected = File.ReadAllBytes(_scratch["png.rgb"]), actual = File.ReadAllBytes(_scratch["y4m.rgb"]);
            Assert.Equal((10 * Clip.Width * Clip.Height * 3, expected.Length), (expected.Length, actual.Length));
            Assert.InRange(expected.Zip(actual, (a, b) => Math.Abs(a - b)).Max(), 0, tolerance);
            Assert.Equal(File.ReadAllText(_scratch["png/times.txt"]), File.ReadAllText(_scratch["times.txt"]));
        }
    }

    [Fact]
    public void A_dropped_connection_leaves_a_playable_video()
    {
        byte[] whole = Clip.AsNetwork("EVTS", "FRME");
        using var server = new Server(client =>
        {
            client.Send(whole.AsSpan(0, whole.Length / 2));
            AwaitImages("cut.mp4");
            client.LingerState = new LingerOption(true, 0);
        });
        Requires.Program("ffprobe");
        Assert.Matches(
            "was lost|cut off", Cli.Succeed("reconstruct", server.Address, "--fps", "100", "-o", _scratch["cut.mp4"]).Error);
        Assert.InRange(PlayableImages("cut.mp4"), 1, 30);
    }

    [Fact]
    public void Damage_from_a_server_keeps_the_images_so_far()
    {
        var events = Clip.Events;
        using var server = new Server(Encoding.ASCII.GetBytes($"64 48\n{Clip.AsText(events)}0.6 1 1 7\n"));
        Assert.Contains("ends early", Cli.Succeed("reconstruct", server.Address, "--fps", "100", "-o", _scratch["out.npy"]).Error);
        Assert.InRange(File.ReadAllLines(_scratch["out.times.txt"]).Length, 25, 50);
    }

    [Fact]
    public async Task Ctrl_C_finishes_the_video()
    {
        Requires.Program("ffprobe");
        using var server = new Server(client =>
        {
            client.Send(Clip.AsNetwork("EVTS", "FRME"));
            client.Receive(new byte[1]);
        });
        // In a process group of its own, so that the signal reaches ffmpeg too, as a terminal's does.
        using var run = Start(Requires.Program("setsid"), "env", "--default-signal=INT", "dotnet", Cli.Assembly, "reconstruct",
            server.Address, "-o", _scratch["live.mp4"]);
        AwaitImages("live.mp4");
        Shell("kill -s INT -- \"-$1\"", $"{run.Id}");
        string error = await run.StandardError.ReadToEndAsync(TestContext.Current.CancellationToken);
        await run.WaitForExitAsync(TestContext.Current.CancellationToken);
        Assert.True(run.ExitCode == 130 && error.Contains("Wrote"), error);
        Assert.InRange(PlayableImages("live.mp4"), 1, 120);
    }

    [Fact]
    public async Task A_reader_that_stalls_costs_images_but_no_events()
    {
        // Far more than a socket's buffers and the inbox hold, so it can be sent in full only if the run keeps going.
        Event[] flood = [.. Enumerable.Range(0, 4_000_000)
            .Select(i => new Event(i / 4, (ushort)(i % 61), (ushort)(i % 47), i % 2 == 0))];
        using var server = new Server(client =>
            IO.Aedat4.Aedat4Writer.Write(new MemoryRecording(Clip.Recording.Info, flood, []), new NetworkStream(client), default,
                null, default));
        using var run = Start("dotnet", Cli.Assembly, "reconstruct", server.Address, "--fps", "1000", "-o", "-");
        await server.Served.WaitAsync(TimeSpan.FromMinutes(2), TestContext.Current.CancellationToken);
        using var video = new MemoryStream();
        await run.StandardOutput.BaseStream.CopyToAsync(video, TestContext.Current.CancellationToken);
        string error = await run.StandardError.ReadToEndAsync(TestContext.Current.CancellationToken);
        int skipped = int.Parse(Regex.Match(error, @"Skipped (\d+) images").Groups[1].Value, provider: null);
        Assert.Equal(1000, video.Length / (Clip.Width * Clip.Height + "FRAME\n".Length) + skipped);
    }

    [Fact]
    public void A_reader_that_leaves_ends_the_run_quietly()
    {
        var outcome = Shell(
            "(dotnet \"$0\" reconstruct \"$1\" --causal --fps 2000 -o -; echo \"exit $?\" >&2) | head -c 9", Recording);
        Assert.Equal("YUV4MPEG2", outcome.Output);
        Assert.Matches(@"has closed it\.\s+exit 0", outcome.Error);
    }

    [Theory]
    [InlineData("info -", 2, "record it to a file first")]
    [InlineData("calibrate - -o OUT", 2, "record it to a file first")]
    [InlineData("reconstruct - -o OUT --method akf", 2, "--method akf does not apply")]
    [InlineData("reconstruct - -o OUT --compare", 2, "read again")]
    [InlineData("reconstruct - -o OUT --register auto", 2, "read again")]
    [InlineData("reconstruct FILE -o OUT --causal --lookahead 1", 2, "--lookahead does not apply")]
    [InlineData("reconstruct FILE -o OUT --frames -", 2, "stream both")]
    [InlineData("reconstruct FILE -o - --uncertainty", 2, "one Y4M video")]
    [InlineData("reconstruct tcp://127.0.0.1 -o OUT", 1, "tcp://HOST:PORT")]
    public void What_cannot_work_is_refused_with_a_cure(string command, int code, string cure)
    {
        var outcome =
            Cli.Run([.. command.Split(' ').Select(word => word switch { "FILE" => Recording, "OUT" => _scratch["out"], _ => word })]);
        Assert.Contains(cure, outcome.Error);
        Assert.Equal((code, false), (outcome.ExitCode, Path.Exists(_scratch["out"])));
    }

    [Fact]
    public void A_port_that_sends_only_frames_is_named()
    {
        using var server = new Server(Clip.AsNetwork("FRME"));
        Assert.Contains("sends no events", Cli.Run("reconstruct", server.Address, "-o", _scratch["out"]).Error);
    }

    private static Outcome Shell(string script, params string[] arguments) =>
        ChildProcess.Run(Requires.Program("sh"), ["-c", script, Cli.Assembly, .. arguments]);

    private static Process Start(string program, params string[] arguments) =>
        Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;

    private byte[] Images(params string[] input)
    {
        Cli.Succeed(["reconstruct", .. input, "--fps", "100", "-o", _scratch["out.npy"], "--force"]);
        return File.ReadAllBytes(_scratch["out.npy"]);
    }

    /// <summary>Waits until an unfinished output's list of times shows that images have been written.</summary>
    private void AwaitImages(string name) => Assert.True(SpinWait.SpinUntil(
        () => new DirectoryInfo(_scratch.Folder).GetFiles($"{name}.times.txt.*").Any(file => file.Length > 0),
            TimeSpan.FromMinutes(2)));

    /// <summary>How many images ffprobe decodes, which must be as many as there are times.</summary>
    private int PlayableImages(string name)
    {
        var probe = ChildProcess.Run(
            "ffprobe", ["-v", "error", "-count_frames", "-show_entries", "stream=nb_read_frames", "-of", "csv=p=0", _scratch[name]]);
        int count = File.ReadAllLines(_scratch[name + ".times.txt"]).Length;
        Assert.Equal(($"{count}", ""), (probe.Output.Trim(), probe.Error));
        return count;
    }
}
