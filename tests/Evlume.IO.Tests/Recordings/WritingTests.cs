using Evlume.IO.Aedat4;
using Evlume.IO.Folders;
using Evlume.IO.NumPy;
using Evlume.IO.Tests.Binary;
using Evlume.IO.Writing;

namespace Evlume.IO.Tests.Recordings;

public sealed class WritingTests : IDisposable
{
    private const int Rounds = 150;

    private readonly Scratch _scratch = new();

    // Everything that inference would get wrong: sparse events from 1 on in a tall sensor, negative times, slow 10-bit colour frames.
    private static Contents Awkward => new(
        new(6, 9) { Bayer = BayerPattern.Gbrg },
        [.. Enumerable.Range(0, 600)
            .Select(i => new Event(i * 1_000_000L - 7_000, (ushort)(1 + i % 4), (ushort)(1 + i % 5), i % 3 == 0))],
        [.. Enumerable.Range(0, 3).Select(k => new Frame(6, 9, 3, 1023, Enumerable.Range(k, 162).Select(v => (ushort)(6 * v)).ToArray())
        {
            TimeUs = k * 60_000_000L, ExposureUs = k == 1 ? null : 3001,
        })],
        [new(-5, 0, true), new(12, 1, false)],
        []);

    private static Contents Small => Awkward with { Events = Awkward.Events[..40] };

    public void Dispose() => _scratch.Dispose();

    [Theory, InlineData("a.aedat4", "Text"), InlineData("a.h5", "Text"), InlineData("a", "Text")]
    [InlineData("a", "Gzip"), InlineData("a", "Npy")]
    public void What_is_written_comes_back_exactly(string name, string eventFile)
    {
        var read = Contents.Read(Write(Awkward, name, new() { EventFile = Enum.Parse<EventFile>(eventFile) }));

        Contents.AssertSame(Awkward.Events, read.Events);
        Contents.AssertSame(Awkward.Frames, read.Frames);
        Assert.Equal(Awkward.Triggers, read.Triggers);
        Assert.Equal((6, 9, BayerPattern.Gbrg), (read.Info.Width, read.Info.Height, read.Info.Bayer));
    }

    [Fact]
    public void A_folder_of_version_1_is_read_and_a_newer_one_is_refused()
    {
        string sample = Contents.Sample("folder-v1");
        var read = Contents.Read(sample);
        Assert.Equal([new(5, 1, 1, true), new(1_000_020, 2, 1, false)], read.Events);
        Assert.Equal((4, 2, BayerPattern.Rggb), (read.Info.Width, read.Info.Height, read.Info.Bayer));
        Assert.Equal([(500_000, 2000, 1023)], read.Frames.Select(frame => (frame.TimeUs, frame.ExposureUs, frame.FullScale)));
        Assert.Equal([new(499_000, 6, true)], read.Triggers);

        File.WriteAllText(_scratch["metadata.json"], File.ReadAllText(Path.Combine(sample, "metadata.json"))
            .Replace("\"version\": 1", "\"version\": 2"));
        Assert.Contains("update Evlume", Contents.Refusal(_scratch.Folder));
    }

    [Fact]
    public void An_excerpt_crops_events_frames_and_the_mosaic_alike()
    {
        using var excerpt = new Excerpt(Awkward.ToRecording(), 0, 60_000_000, new(3, 1, 2, 4));

        var part = Contents.Of(excerpt, []);

        Assert.Equal((2, 4, BayerPattern.Grbg), (part.Info.Width, part.Info.Height, part.Info.Bayer));
        Assert.Equal(
            Awkward.Events.Where(e => e is { TimeUs: >= 0 and <= 60_000_000, X: 3 or 4, Y: <= 4 })
                .Select(e => (e.TimeUs, e.X - 3, e.Y - 1)),
            part.Events.Select(e => (e.TimeUs, (int)e.X, (int)e.Y)));
        Assert.Equal([6 * 27, 6 * 28], part.Frames.Select(frame => (int)frame.Samples.Span[0]));
        Assert.Equal([new(12, 1, false)], part.Triggers);
    }

    [Fact]
    public void Only_an_earlier_output_is_replaced()
    {
        string path = Write(Awkward, "out");
        Assert.Contains("--force", Assert.Throws<EvlumeException>(() => RecordingWriter.Check(path, replace: false)).Message);
        Assert.Equal(Container.Folder, RecordingWriter.Check(path, replace: true));

        File.WriteAllText(Path.Combine(path, "notes.txt"), "mine");

        Assert.Contains("not replaced", Assert.Throws<EvlumeException>(() => RecordingWriter.Check(path, replace: true)).Message);
    }

    [Theory, InlineData("a.aedat4"), InlineData("a")]
    public void A_cancelled_write_leaves_nothing(string name)
    {
        Assert.Throws<OperationCanceledException>(
            () => RecordingWriter.Write(Awkward.ToRecording(), _scratch[name], false, null, new(true)));

        Assert.Empty(Directory.EnumerateFileSystemEntries(_scratch.Folder));
    }

    [Fact]
    public void A_long_array_is_read_from_any_time_and_its_late_disorder_is_seen_beforehand()
    {
        var events = Enumerable.Range(0, 700_000).Select(i => new Event(i, (ushort)(i % 61), (ushort)(i % 47), i % 2 == 0)).ToArray();
        var whole = new Contents(new(64, 48), events, [], [], []);
        using var recording = Recording.Open(Write(whole, "sorted", new() { EventFile = EventFile.Npy }));
        string halves = Write(whole with { Events = [.. events.OrderBy(e => e.IsOn)] }, "halves", new() { EventFile = EventFile.Npy });

        Contents.AssertSame(events.AsSpan(612_345), [.. Stored.Drain(recording.ReadEvents(612_345))]);
        Contents.AssertSame(events, Contents.Read(halves).Events);
    }

    [Fact]
    public void Arrays_come_in_C_order_however_NumPy_stored_them()
    {
        Requires.Python(
            "numpy", "numpy.save(sys.argv[1], numpy.asfortranarray(numpy.arange(24).reshape(2, 3, 4), '>f2'))", _scratch["a.npy"]);

        var array = NpyArray.Open(_scratch["a.npy"]);

        Assert.Equal(Enumerable.Range(0, 24), array.ReadAll<int>());
        Assert.Equal(Enumerable.Range(12, 12), Assert.Single(array.ReadSlices<int>(first: 1)));
    }

    [Theory, InlineData("None"), InlineData("Lz4"), InlineData("Zstd")]
    public void Mutated_AEDAT_4_ends_in_a_result_or_a_clear_error(string compression) =>
        Mutation.OfRecording(Write(Small, "a.aedat4", new() { Compression = Enum.Parse<Aedat4Compression>(compression) }));

    [Theory]
    [InlineData("events.txt", "Text", false), InlineData("events.txt.gz", "Gzip", false), InlineData("events.npy", "Npy", false)]
    [InlineData("images.txt", "Npy", true), InlineData("exposure_timestamps.txt", "Npy", true)]
    [InlineData("triggers.txt", "Npy", true), InlineData("metadata.json", "Npy", true)]
    public void A_mutated_folder_ends_in_a_result_or_a_clear_error(string file, string eventFile, bool asFolder)
    {
        string folder = Write(Small, "a", new() { EventFile = Enum.Parse<EventFile>(eventFile) });
        Mutation.OfRecording(Path.Combine(folder, file), Rounds, asFolder ? folder : null);
    }

    [Theory, InlineData("savez"), InlineData("savez_compressed")]
    public void A_mutated_archive_ends_in_a_result_or_a_clear_error(string save)
    {
        Requires.Python(
            "numpy",
            $"""
            k = numpy.arange(20)
            numpy.{save}(sys.argv[1], t=k * 9, xy=numpy.c_[k % 4, k % 3], p=k % 2, images=numpy.ones((2, 3, 4)), images_ts=[0, .04])
            """,
            _scratch["a.npz"]);
        Mutation.OfRecording(_scratch["a.npz"], Rounds);
    }

    private string Write(Contents contents, string name, WriteOptions? options = null)
    {
        RecordingWriter.Write(contents.ToRecording(), _scratch[name], replace: false, options, TestContext.Current.CancellationToken);
        return _scratch[name];
    }
}
