using Evlume.IO.Folders;
using Evlume.IO.Writing;

namespace Evlume.IO.Tests.Recordings;

/// <summary>One scene as Python saves it in many forms.</summary>
public sealed class Forms : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly Lazy<string> _written;

    public Forms() => _written = new(() =>
    {
        RecordingWriter.Write(Contents.Scene.ToRecording(), _scratch["clean"], replace: false, new() { EventFile = EventFile.Npy });
        string script = File.ReadAllText(Contents.Sample("write_forms.py"));
        Requires.Python("numpy, cv2, h5py", script, _scratch.Folder);
        return _scratch.Folder;
    });

    public string this[string name] => Path.Combine(_written.Value, name);

    public void Dispose() => _scratch.Dispose();
}

public sealed class FormsTests(Forms forms) : IClassFixture<Forms>
{
    private const long UnixUs = 1_700_000_000_000_000;

    private static Contents Scene => Contents.Scene;

    [Theory]
    [InlineData("plain.txt"), InlineData("no-last-newline.txt"), InlineData("e2vid.txt"), InlineData("v2e.txt")]
    [InlineData("pandas.csv"), InlineData("quoted.csv"), InlineData("german.csv"), InlineData("decimal-comma.txt")]
    [InlineData("utf16.txt"), InlineData("utf16-bare.txt"), InlineData("old-mac.txt"), InlineData("remarks.txt")]
    [InlineData("fractional.txt"), InlineData("gzipped.dat"), InlineData("zipped.zip"), InlineData("plain.npy")]
    [InlineData("unix-dv.csv", null, UnixUs), InlineData("unix-seconds.txt", null, UnixUs)]
    [InlineData("unix-ms.txt", null, UnixUs), InlineData("unix-ns.txt", null, UnixUs)]
    [InlineData("metavision.csv", "x,y,p,t"), InlineData("savetxt.txt", "x,y,t,p"), InlineData("swapped.txt", "look swapped")]
    [InlineData("ms.txt", "milliseconds"), InlineData("ns.txt", "nanoseconds"), InlineData("named.npz", "nanoseconds")]
    [InlineData("from-one.txt", "start at 1"), InlineData("fixed-point.txt", "1/32"), InlineData("strays.txt", "2 events lie outside")]
    [InlineData("fortran.npy", "x,y,p,t"), InlineData("transposed.npy", "microseconds"), InlineData("single.npy", "x,y,t,p")]
    [InlineData("metavision.npy", "microseconds"), InlineData("mixed.npy", "microseconds")]
    [InlineData("unnamed.npz", "microseconds"), InlineData("table.npz", "microseconds")]
    [InlineData("wrapped.npy", "has wrapped", (1L << 32) - 200_000)]
    public void Every_form_of_the_events_reads_as_the_clean_one(string name, string? notice = null, long laterUs = 0)
    {
        var read = Contents.Read(forms[name]);

        Contents.AssertSame(Scene.Later(laterUs).Events, read.Events);
        Assert.Equal((64, 48), (read.Info.Width, read.Info.Height));
        if (notice is not null)
            read.AssertNotice(notice);
        else
            Assert.All(read.Notices, given => Assert.Contains("suggest 64x48", given));
    }

    [Theory, InlineData("pixel-order.txt"), InlineData("polarity-order.txt")]
    public void Events_in_another_order_are_sorted(string name)
    {
        var read = Contents.Read(forms[name]);

        Assert.Equal(Scene.Events.Select(e => e.TimeUs), read.Events.Select(e => e.TimeUs));
        Contents.AssertSame(Contents.Canonical(Scene.Events), Contents.Canonical(read.Events));
        read.AssertNotice("sorted");
    }

    [Theory]
    [InlineData("with-frames.npz"), InlineData("evreal"), InlineData("bare"), InlineData("bs-ergb"), InlineData("vid2e")]
    [InlineData("text-a-frame"), InlineData("windows"), InlineData("simulator"), InlineData("alphabetic")]
    public void Every_layout_gives_the_same_events_and_frames(string name)
    {
        var read = Contents.Read(forms[name]);

        Contents.AssertSame(Scene.Events, read.Events);
        Contents.AssertSame(Scene.Frames, read.Frames, withExposures: false);
    }

    [Fact]
    public void A_stereo_folder_lists_its_cameras_and_reads_the_chosen_one()
    {
        Assert.Matches("left, right.*--camera", Contents.Refusal(forms["stereo"]));

        var read = Contents.Read(forms["stereo"], new() { Camera = "right" });

        Contents.AssertSame(Scene.Events, read.Events);
        Contents.AssertSame(Scene.Frames, read.Frames);
    }

    [Theory, InlineData("apart/stamped", null), InlineData("apart/untimed", "apart/list.txt"), InlineData("clean/images.txt", null)]
    [InlineData("clean/images", null), InlineData("clean", null)]
    public void Frames_stored_apart_join_the_events(string frames, string? times)
    {
        var read = Contents.Read(
            forms["ns.txt"], new() { FramesPath = forms[frames], FrameTimesPath = times is null ? null : forms[times] });

        Contents.AssertSame(Scene.Events, read.Events);
        Contents.AssertSame(Scene.Frames, read.Frames, withExposures: frames.StartsWith("clean", StringComparison.Ordinal));
    }

    [Fact]
    public void Images_that_were_dropped_do_not_shift_the_times_of_the_rest()
    {
        var read = Contents.Read(forms["plain.txt"], new() { FramesPath = forms["apart/dropped"] });

        Contents.AssertSame([.. Scene.Frames[..3], .. Scene.Frames[5..]], read.Frames, withExposures: false);
        read.AssertNotice("10 images for 12 times");
    }

    [Fact]
    public void Images_without_times_need_an_option()
    {
        var options = new ReadOptions { FramesPath = forms["apart/untimed"] };
        Assert.Contains("--frame-times", Contents.Refusal(forms["plain.txt"], options));

        var read = Contents.Read(forms["unix-ns.txt"], options with { FrameRate = 50 });

        Assert.Equal(
            Enumerable.Range(0, 12).Select(k => read.Events[0].TimeUs + 20_000 * k), read.Frames.Select(frame => frame.TimeUs));
    }

    [Fact]
    public void Frames_that_miss_the_events_get_both_ranges()
    {
        const string Ranges = "frames run from 500.020000 to 500.460000 s and the events from 0.00";
        var options = new ReadOptions { FramesPath = forms["apart/untimed"], FrameTimesPath = forms["apart/elsewhen.txt"] };
        using IRecording apart = Recording.Open(forms["plain.txt"], options), together = Recording.Open(forms["clean"]);

        Contents.Read(forms["plain.txt"], options).AssertNotice(Ranges);
        Assert.Contains(Ranges, Assert.Throws<EvlumeException>(() => Recording.RequireSharedClock(apart)).Message);
        Assert.Null(Record.Exception(() => Recording.RequireSharedClock(together)));
    }

    [Fact]
    public void A_video_gives_its_frames_one_for_one()
    {
        using var scratch = new Scratch();
        string video = scratch["-my: clip.mkv"];
        var made = ChildProcess.Run(
            Requires.Program("ffmpeg"),
                ["-framerate", "20", "-i", forms["clean/images/frame_%08d.png"], "-c:v", "ffv1", "file:" + video]);
        Assert.True(made.ExitCode == 0, made.Error);

        var own = Contents.Read(forms["plain.txt"], new() { FramesPath = video });
        using var listed = Recording.Open(forms["plain.txt"], new() { FramesPath = video, FrameTimesPath = forms["apart/list.txt"] });

        Assert.Equal(Enumerable.Range(0, 12).Select(k => 50_000L * k), own.Frames.Select(frame => frame.TimeUs));
        Contents.AssertSame(Scene.Frames, [.. listed.ReadFrames()], withExposures: false);
        Contents.AssertSame(Scene.Frames[7..], [.. listed.ReadFrames(Scene.Frames[7].TimeUs)], withExposures: false);
        Assert.Contains("not a video", Contents.Refusal(forms["plain.txt"], new() { FramesPath = forms["plain.npy"] }));
    }

    [Theory, InlineData("plain.txt"), InlineData("metavision.csv"), InlineData("gzipped.dat"), InlineData("metavision.npy")]
    public void A_file_that_was_cut_off_gives_what_is_whole(string name)
    {
        using var scratch = new Scratch();
        byte[] bytes = File.ReadAllBytes(forms[name]);
        int length = bytes.Length * 3 / 4;
        length = name is "plain.txt" or "metavision.csv" ? Array.IndexOf(bytes, (byte)'\n', length) - 2 : length;
        File.WriteAllBytes(scratch[name], bytes[..length]);

        var read = Contents.Read(scratch[name]);

        Assert.InRange(read.Events.Length, 0.7 * Scene.Events.Length, 0.8 * Scene.Events.Length);
        Contents.AssertSame(Scene.Events.AsSpan(0, read.Events.Length), read.Events);
        read.AssertNotice("cut off");
    }

    [Fact]
    public void The_options_override_what_is_inferred()
    {
        var options =
            new ReadOptions { Columns = "t,y,x,p", TimeUnit = TimeUnit.Seconds, Origin = 0, SensorSize = (49, 65), FlipX = true };

        var read = Contents.Read(forms["from-one.txt"], options);

        Contents.AssertSame([.. Scene.Events.Select(e => e with { X = (ushort)(47 - e.Y), Y = (ushort)(e.X + 1) })], read.Events);
        Assert.Empty(read.Notices);
    }

    [Fact]
    public void Pickles_are_refused() => Assert.Contains("pickled", Contents.Refusal(forms["pickled.npy"]));

    [Fact]
    public void One_scene_gives_the_same_video_through_every_format_that_holds_it()
    {
        using var scratch = new Scratch();
        var cancellation = TestContext.Current.CancellationToken;
        float[] Video(IRecording recording) => [.. new Reconstruction(recording, null, cancellation)
            .Render(OutputTimes.AtRate(40), cancellation: cancellation).SelectMany(image => image.Raster.Values)];
        (string Name, WriteOptions Options)[] outputs =
        [
            ("lz4.aedat4", new()), ("zstd.aedat4", new() { Compression = Aedat4.Aedat4Compression.Zstd }), ("scene.h5", new()),
            ("text", new()), ("gzip", new() { EventFile = EventFile.Gzip }),
        ];
        foreach (var (name, options) in outputs)
            RecordingWriter.Write(Scene.ToRecording(), scratch[name], replace: false, options, cancellation);
        float[] expected = Video(Scene.ToRecording());

        (string Path, ReadOptions? Options)[] inputs =
        [
            .. outputs.Select(output => (scratch[output.Name], default(ReadOptions))), (forms["clean"], null),
            (forms["stereo"], new() { Camera = "right" }), (forms["german.csv"], new() { FramesPath = forms["clean/images"] }),
            (forms["named.npz"], new() { FramesPath = forms["clean/images"] }),
        ];
        Assert.True(expected.Distinct().Count() > 100);
        Assert.All(inputs, input =>
        {
            using var recording = Recording.Open(input.Path, input.Options);
            Assert.True(expected.AsSpan().SequenceEqual(Video(recording)));
        });
    }
}
