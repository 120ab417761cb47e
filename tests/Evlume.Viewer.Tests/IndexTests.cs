using CsCheck;
using Evlume.Calibration;
using Evlume.Streaming;
using Evlume.Viewer.Imaging;
using Evlume.Viewer.Indexing;
using Evlume.Viewer.Tests.Support;

namespace Evlume.Viewer.Tests;

public class IndexTests(Studio studio)
{
    [Fact]
    public void The_cache_gives_the_same_events_from_any_time()
    {
        // Runs of equal times span blocks, and some gaps exceed what a block's 32 bits can count.
        var random = new Random(5);
        long timeUs = -1000;
        Event[] events = [.. Enumerable.Range(0, 150_000).Select(i => new Event(
            timeUs += i is > 20_000 and < 100_000 ? 0 : random.Next(20_000) == 0 ? 5_000_000_000 : random.Next(3),
            (ushort)random.Next(16384), (ushort)random.Next(16384), random.Next(2) == 0))];
        using var cache = new RecordingCache(Path.GetTempPath());
        foreach (var batch in events.Chunk(7001))
            cache.Add(batch);
        cache.Flush();

        Gen.Select(Gen.Int[0, events.Length - 1], Gen.Int[-1, 1]).Sample((index, offset) =>
        {
            long fromUs = events[index].TimeUs + offset;
            using var reader = cache.ReadEvents(fromUs);
            var (read, count) = (new Event[events.Length + 1], 0);
            while (reader.Read(read.AsSpan(count, Math.Min(5000, read.Length - count))) is > 0 and var more)
                count += more;
            return read.AsSpan(0, count).SequenceEqual(events.SkipWhile(e => e.TimeUs < fromUs).ToArray());
        }, seed: "0000000000001", iter: 20, threads: 1);
    }

    [Fact]
    public void The_cache_keeps_frames_whole_and_leaves_no_file()
    {
        using var scratch = new Scratch();
        using var cache = new RecordingCache(scratch.Folder);
        cache.Add(new Frame(2, 1, 1, 1023, new ushort[] { 1, 2 }) { TimeUs = 10 });
        Reading[] readings = [Reading.Missing, Reading.AtLeast];
        cache.Add(new Frame(2, 1, 1, 1023, new ushort[] { 3, 1023 }) { TimeUs = 20, ExposureUs = 4, Readings = readings });

        var frame = Assert.Single(cache.ReadFrames(11));
        Assert.Equal((20L, 4L, 1023), (frame.TimeUs, frame.ExposureUs!.Value, frame.FullScale));
        Assert.Equal(new ushort[] { 3, 1023 }, frame.Samples.ToArray());
        Assert.Equal(readings, frame.Readings.ToArray());
        Assert.Empty(Directory.GetFiles(scratch.Folder));
    }

    [Theory, InlineData(100), InlineData(100_000)]
    public void Rates_are_right_however_long_the_recording(long spacingUs)
    {
        var activity = new Activity();
        var events = Enumerable.Range(0, 40_000).Select(i => new Event(7 + i * spacingUs, 0, 0, IsOn: i < 10_000));
        foreach (var batch in events.Chunk(999))
            activity.Add(batch);

        float[] on = activity.Rates(7, 7 + 50_000 * spacingUs, 5, isOn: true),
            off = activity.Rates(7, 7 + 50_000 * spacingUs, 5, isOn: false);
        Assert.Equal([1, 0, 0, 0, 0], on.Select(rate => Math.Round(rate * spacingUs / 1e6, 3)));
        Assert.Equal([0, 1, 1, 1, 0], off.Select(rate => Math.Round(rate * spacingUs / 1e6, 3)));
    }

    [Fact]
    public async Task After_indexing_the_source_is_never_read_again()
    {
        using var source = new Watched(studio.Recording);
        using var indexed = new IndexedRecording(source, Assert.Fail);
        await indexed.Indexing;
        source.FailsAfter = 0;

        Assert.Equal(studio.Recording.ReadFrames().Count(), indexed.ReadFrames().Count());
        Assert.Equal(indexed.Activity.Totals.Events, indexed.ReadBatches().Sum(batch => batch.Length));
        Assert.Equal(studio.Recording.ReadBatches().Sum(batch => batch.Length), indexed.Activity.Totals.Events);
    }

    [Fact]
    public async Task Without_room_for_a_cache_the_source_answers()
    {
        using var scratch = new Scratch();
        List<string> notices = [];
        using var indexed = new IndexedRecording(studio.Recording, notices.Add, scratch["absent"]);
        await indexed.Indexing;

        Assert.Contains("set TMPDIR", Assert.Single(notices));
        Assert.Equal(studio.Recording.ReadFrames().Count(), indexed.ReadFrames().Count());
    }

    [Fact]
    public async Task Damage_is_reported_and_what_precedes_it_is_shown()
    {
        List<string> notices = [];
        using var source = new Watched(studio.Recording) { FailsAfter = 20 };
        using var indexed = new IndexedRecording(source, notices.Add);
        await indexed.Indexing;

        Assert.Equal("Only the start of the recording is shown. It is damaged.", Assert.Single(notices));
        Assert.Equal((1, 20), (indexed.Progress, indexed.ReadFrames().Count()));
    }

    [Theory, InlineData(1_000_000), InlineData(5_000_000)]
    public void A_seek_reads_a_few_frames_wherever_it_lands(long timeUs)
    {
        var options = new ReconstructionOptions { Method = Method.Smoother, Profile = Calibrator.Defaults, Threads = 1 };
        using var source = new Watched(studio.Recording);
        var footage = new Footage(source, options, Opening.Of(studio.Recording), studio.OriginUs);
        using var pool = new CursorPool();
        int FramesReadFor(long atUs)
        {
            int before = source.FramesRead;
            pool.Use(footage, options, studio.OriginUs + atUs, acceptDraft: true,
                cursor => cursor.Render(studio.OriginUs + atUs, default));
            return source.FramesRead - before;
        }

        Assert.InRange(FramesReadFor(timeUs), 5, 20);
        Assert.InRange(FramesReadFor(timeUs + 40_000), 0, 4);
    }

    private sealed class Watched(IRecording inner) : IRecording
    {
        public int FramesRead { get; private set; }

        public int FailsAfter { get; set; } = int.MaxValue;

        public RecordingInfo Info => inner.Info;

        public IEventReader ReadEvents(long fromUs) =>
            FailsAfter > 0 ? inner.ReadEvents(fromUs) : throw new EvlumeException("It is damaged.");

        public IEnumerable<Frame> ReadFrames(long fromUs) =>
            inner.ReadFrames(fromUs)
                .Select(frame => FramesRead++ < FailsAfter ? frame : throw new EvlumeException("It is damaged."));

        public IEnumerable<Trigger> ReadTriggers() => [];

        public void Dispose()
        {
        }
    }
}
