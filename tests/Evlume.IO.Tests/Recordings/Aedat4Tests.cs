using System.Text.Json;
using Evlume.IO.Aedat4;
using Evlume.IO.Binary;
using Evlume.IO.Tests.Binary;
using Evlume.IO.Writing;

namespace Evlume.IO.Tests.Recordings;

public sealed class Aedat4Tests : IDisposable
{
    private readonly Scratch _scratch = new();

    private static Contents Scene => Contents.Scene with { Triggers = [new(7, 0, true), new(90_000, 0, false), new(500_000, 1, true)] };

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("cradle", 346, 260, 319512, 166736, 1643243628737093, 1643243629248083, 52911189, 50906193, 13, 20_000)]
    [InlineData("road", 346, 260, 6676, 3563, 1589163147368868, 1589163147538809, 721626, 1424056, 4, 500)]
    [InlineData("dvxplorer", 320, 240, 111954, 55023, 1605537493718345, 1605537494308262, 18342405, 15105898, 0, 0)]
    public void Real_files_give_the_figures_of_an_independent_decoder(
        string name, int width, int height, int count, int on, long firstUs, long lastUs, long sumX, long sumY, int frames,
            long exposureUs)
    {
        var read = Contents.Read(Requires.Shared($"data/files/{name}.aedat4"));

        var events = read.Events;
        Assert.Equal((width, height, count, on), (read.Info.Width, read.Info.Height, events.Length, events.Count(e => e.IsOn)));
        Assert.Equal((firstUs, lastUs), (events[0].TimeUs, events[^1].TimeUs));
        Assert.Equal((sumX, sumY), (events.Sum(e => (long)e.X), events.Sum(e => (long)e.Y)));
        Assert.Equal(Enumerable.Repeat<long?>(exposureUs, frames), read.Frames.Select(frame => frame.ExposureUs));
        Assert.Empty(read.Notices);
    }

    [Fact]
    public void A_real_file_equals_its_conversion_by_another_program()
    {
        Contents file = Contents.Read(Requires.Shared("data/files/cradle.aedat4")),
            folder = Contents.Read(Requires.Shared("data/real/cradle"));

        Contents.AssertSame(folder.Events, file.Events);
        Contents.AssertSame(folder.Frames, file.Frames);
        Assert.Empty(folder.Notices);
    }

    [Fact]
    public void Files_that_another_library_built_are_read()
    {
        Peer("write", _scratch.Folder);

        Assert.Matches("left, right.*--camera", Contents.Refusal(_scratch["stereo.aedat4"]));
        var right = Contents.Read(_scratch["stereo.aedat4"], new() { Camera = "right" });
        Assert.Equal([new(100, 3, 1, true), new(101, 0, 0, false)], right.Events);
        Assert.Equal([new(90, 0, true), new(110, 0, false), new(120, 1, true)], right.Triggers);
        Assert.Equal(BayerPattern.Grbg, right.Info.Bayer);
        Assert.Equal<ushort>([20, 10, 0, 21, 11, 1], Assert.Single(right.Frames).Samples.ToArray()[..6]);
        var left = Contents.Read(_scratch["stereo.aedat4"], new() { Camera = "left" });
        Assert.Equal((1, 0, 0), (left.Events.Length, left.Frames.Length, left.Triggers.Length));
        left.AssertNotice("software made");

        var stamped = Contents.Read(_scratch["stamps.aedat4"]).Frames;
        Assert.Equal([(125, 50), (225, 50), (300, null)], stamped.Select(frame => (frame.TimeUs, frame.ExposureUs)));
        Assert.Equal<ushort>([0, 0, 0, 0, 0, 0, 7, 8], stamped[2].Samples.ToArray());

        var jaer = Contents.Read(_scratch["jaer.aedat4"]);
        Assert.Equal(
            (new Event(100, 3, 1, true), 1023, BayerPattern.None), (jaer.Events[0], jaer.Frames[0].FullScale, jaer.Info.Bayer));
        Assert.Equal<ushort>([400, 500, 600, 700, 0, 100, 200, 300], jaer.Frames[0].Samples.ToArray());
    }

    [Theory, InlineData("None"), InlineData("Lz4"), InlineData("Zstd")]
    public void Another_library_reads_what_is_written(string compression)
    {
        string printed = Peer("read", Write(Enum.Parse<Aedat4Compression>(compression)));
        var found = JsonSerializer.Deserialize<Dictionary<string, long[]>>(printed)!;

        var events = Scene.Events;
        Assert.Equal([events.Sum(e => e.TimeUs), events.Sum(e => e.X), events.Sum(e => e.Y), events.Count(e => e.IsOn)], found["EVTS"]);
        Assert.Equal(Scene.Frames.SelectMany(
            frame => new[] { frame.TimeUs - 5000, 10_000, 64, frame.Samples.ToArray().Sum(v => v) }), found["FRME"]);
        Assert.Equal([7, 1, 90_000, 2, 500_000, 4], found["TRIG"]);
    }

    [Theory, InlineData(0), InlineData(20_000), InlineData(220_001), InlineData(900_000)]
    public void Reading_from_a_time_gives_all_from_there_on(long fromUs)
    {
        using var recording = Recording.Open(Write(Aedat4Compression.Lz4));

        Contents.AssertSame([.. Scene.Events.Where(e => e.TimeUs >= fromUs)], [.. Stored.Drain(recording.ReadEvents(fromUs), 1000)]);
        Contents.AssertSame([.. Scene.Frames.Where(frame => frame.TimeUs >= fromUs)], [.. recording.ReadFrames(fromUs)]);
    }

    [Fact]
    public void Packets_before_the_start_are_not_touched_and_damage_in_a_closed_file_is_an_error()
    {
        string path = Write(Aedat4Compression.None);
        byte[] bytes = File.ReadAllBytes(path);
        bytes[4000 + bytes.AsSpan(4000).IndexOf("EVTS"u8)] = 0;
        File.WriteAllBytes(path, bytes);
        using var recording = Recording.Open(path);

        Assert.Equal(Scene.Events.Count(e => e.TimeUs >= 300_000), Stored.Drain(recording.ReadEvents(300_000)).Count);
        Assert.Contains("damaged at byte", Contents.Refusal(path));
    }

    [Theory, InlineData(0), InlineData(1 << 20)]
    public void A_file_cut_off_by_a_crash_gives_its_whole_packets(int zeros)
    {
        string path = Write(Aedat4Compression.Zstd);
        byte[] bytes = File.ReadAllBytes(path);
        bytes.AsSpan(bytes.AsSpan().IndexOf(BitConverter.GetBytes(Aedat4Header.Read(new(bytes), path).TablePosition)), 8).Fill(0xFF);
        File.WriteAllBytes(path, [.. bytes[..(bytes.Length * 2 / 3)], .. new byte[zeros]]);

        var read = Contents.Read(path);

        Assert.InRange(read.Frames.Length, 7, 8);
        Assert.InRange(read.Events[^1].TimeUs, 250_000, 340_000);
        Contents.AssertSame(Scene.Events.AsSpan(0, read.Events.Length), read.Events);
        read.AssertNotice("cut off");
    }

    [Fact]
    public void A_stream_that_cannot_seek_gives_events_and_frames_in_one_pass()
    {
        var input = new ByteWindow(new Trickle(File.ReadAllBytes(Write(Aedat4Compression.Lz4)), 333));
        var header = Aedat4Header.Read(input, "stdin");
        var camera = Aedat4Camera.Choose(header, "stdin", new());
        List<Frame> frames = [];

        var events = Stored.Drain(new Aedat4EventReader(new(input, header, "stdin", Assert.Fail), camera.Events, packets =>
        {
            if (packets.StreamId == camera.Frames!.Id
                && packets.TryDecode(bytes => Aedat4Content.Frame(bytes, camera.Frames), out var frame))
                frames.Add(frame!);
        }));

        Contents.AssertSame(Scene.Events, [.. events]);
        Contents.AssertSame(Scene.Frames, frames);
    }

    [Fact]
    public void Options_that_the_format_has_no_use_for_get_a_notice()
    {
        var read = Contents.Read(Write(Aedat4Compression.None), new() { TimeUnit = TimeUnit.Seconds, FrameRate = 30 });

        read.AssertNotice("--time-unit");
        read.AssertNotice("--frame-rate");
    }

    private static string Peer(params string[] arguments) => Requires.Python(
        "numpy, flatbuffers, lz4, zstandard", File.ReadAllText(Contents.Sample("aedat4_peer.py")), arguments);

    private string Write(Aedat4Compression compression)
    {
        RecordingWriter.Write(Scene.ToRecording(), _scratch["scene.aedat4"], replace: false, new() { Compression = compression });
        return _scratch["scene.aedat4"];
    }
}
