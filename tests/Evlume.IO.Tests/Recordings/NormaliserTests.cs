using CsCheck;
using Evlume.IO.Detection;
using Evlume.IO.Normalising;
using Evlume.IO.Tests.Binary;

namespace Evlume.IO.Tests.Recordings;

public sealed class NormaliserTests
{
    private const int Long = 3 * ReorderBuffer.Capacity;

    [Fact]
    public void Clean_events_are_read_once_and_get_no_notice()
    {
        var raw = new InMemory(Events(Long));

        var read = Read(raw);

        Contents.AssertSame(raw.Events, read.Events);
        Assert.Equal(Long, raw.EventsRead);
        Assert.Empty(read.Notices);
    }

    [Fact]
    public void Opening_reads_no_more_than_the_size_needs()
    {
        InMemory stated = new(Events(Long)), framed = new(Events(Long), [FrameAt(10)]) { StatedSize = null };

        using NormalisedRecording first = new(stated, "a", new()), second = new(framed, "b", new());

        Assert.Equal(0, stated.EventsRead);
        Assert.InRange(framed.EventsRead, 1, Long / 10);
        Assert.Equal((64, 48), (second.Info.Width, second.Info.Height));
    }

    [Theory]
    [InlineData(240, 180, 242, 182, 240, "the events suggest 240x180 (--sensor-size")]
    [InlineData(200, 150, 202, 152, 202, "the frames' 202x152, though the events reach only 200x150 (--sensor-size")]
    [InlineData(345, 260, 346, 260, 346, null)]
    public void Frames_a_little_larger_than_the_events_do_not_set_the_size_unnoticed(
        int width, int height, int frameWidth, int frameHeight, int expectedWidth, string? notice)
    {
        Event[] events = [.. Enumerable.Range(0, width * height).Select(i => new Event(i, (ushort)(i % width), (ushort)(i / width), true))];
        var frame = new Frame(frameWidth, frameHeight, 1, 255, new ushort[frameWidth * frameHeight]) { TimeUs = 10 };

        var read = Read(new(events, [frame]) { StatedSize = null });

        Assert.Equal(expectedWidth, read.Info.Width);
        if (notice is null)
            Assert.Empty(read.Notices);
        else
            read.AssertNotice(notice);
    }

    [Theory, InlineData(0), InlineData(40), InlineData(200)]
    public void Packets_slightly_out_of_order_are_put_back(int swapped)
    {
        var events = Events(Long);
        var packets = events.Chunk(3000).ToArray();
        (packets[swapped], packets[swapped + 1]) = (packets[swapped + 1], packets[swapped]);

        var read = Read(new([.. packets.SelectMany(packet => packet)]));

        Contents.AssertSame(events, read.Events);
        Assert.Single(read.Notices);
    }

    [Fact]
    public void Any_jitter_batch_size_and_start_give_the_stable_order() =>
        Gen.Select(Gen.Int[0, 3000], Gen.Int[1, 4000], Gen.Int[1, 700], Gen.Long[-100, 9000]).Array[30].Sample(
            cases => Assert.All(cases, one =>
        {
            var (count, jitter, batch, fromUs) = one;
            var random = new Random(count);
            Event[] stored = [.. Events(count).Select(e => e with { TimeUs = e.TimeUs + random.Next(jitter) })];
            using var recording = new NormalisedRecording(new InMemory(stored), "jitter", new());

            Contents.AssertSame([.. stored.Where(e => e.TimeUs >= fromUs).OrderBy(e => e.TimeUs)],
                [.. Stored.Drain(recording.ReadEvents(fromUs), batch)]);
        }), seed: "0000000000a1", iter: 1);

    [Fact]
    public void A_long_file_in_pixel_order_is_sorted_before_anything_is_handed_on()
    {
        var events = Events(Long);

        var read = Read(new([.. events.OrderBy(e => e.Y * 64 + e.X)]));

        Contents.AssertSame(events, read.Events);
        read.AssertNotice("sorted");
    }

    [Fact]
    public void Disorder_that_shows_too_late_is_an_error_that_names_the_cure()
    {
        var events = Events(Long);
        var raw = new InMemory([.. events.OrderBy(e => e.IsOn)]);

        Assert.Contains("--time-jumps sort", Assert.Throws<EvlumeException>(() => Read(raw)).Message);
        Contents.AssertSame(events, Read(raw, new() { TimeJumps = TimeJumps.Sort }).Events);
    }

    [Theory, InlineData(0), InlineData(999), InlineData(1000), InlineData(25_017)]
    public void Sorting_on_disk_is_stable_and_can_start_anywhere(int count)
    {
        var random = new Random(count);
        Event[] stored = [.. Events(count).Select(e => e with { TimeUs = random.Next(500) })];

        using var sorted = new SortedEvents(new InMemory(stored).ReadEvents(0), TestContext.Current.CancellationToken, runLength: 1000);

        Contents.AssertSame([.. stored.OrderBy(e => e.TimeUs)], [.. Stored.Drain(sorted.Read(long.MinValue))]);
        Contents.AssertSame([.. stored.Where(e => e.TimeUs >= 123).OrderBy(e => e.TimeUs)], [.. Stored.Drain(sorted.Read(123), 77)]);
    }

    [Theory, InlineData(30_000, 0), InlineData(Long, 0), InlineData(Long, 900_000)]
    public void After_a_clock_reset_events_frames_and_triggers_carry_on_together(int count, long restartUs)
    {
        var events = Events(count);
        long resetUs = events[count * 2 / 3].TimeUs;
        long Reset(long timeUs) => timeUs >= resetUs ? timeUs - resetUs + restartUs : timeUs;
        long[] stamps = [.. Enumerable.Range(0, 20).Select(k => 500 + 3L * count * k / 20)];
        var raw = new InMemory([.. events.Select(e => e with { TimeUs = Reset(e.TimeUs) })], [.. stamps.Select(Reset).Select(FrameAt)])
        {
            Triggers = [.. stamps.Select(timeUs => new Trigger(Reset(timeUs), 0, true))],
        };

        var read = Read(raw);

        // The 3 µs between the two events at the reset are unknown, and become 1.
        long Joined(long timeUs) => timeUs >= resetUs ? timeUs - 2 : timeUs;
        Contents.AssertSame([.. events.Select(e => e with { TimeUs = Joined(e.TimeUs) })], read.Events);
        Assert.Equal(stamps.Select(Joined), read.Frames.Select(frame => frame.TimeUs));
        Assert.Equal(stamps.Select(Joined), read.Triggers.Select(trigger => trigger.TimeUs));
        read.AssertNotice("clock reset");
    }

    [Fact]
    public void A_jump_that_the_frames_do_not_share_is_left_to_the_user()
    {
        var events = Events(100_000);
        var raw = new InMemory(
            [.. events.Where((_, i) => i % 2 == 0), .. events.Where((_, i) => i % 2 == 1)], [FrameAt(9), FrameAt(290_000)]);

        Assert.Contains("--time-jumps", Assert.Throws<EvlumeException>(() => Read(raw)).Message);
        Contents.AssertSame(events, Read(raw, new() { TimeJumps = TimeJumps.Sort }).Events);
    }

    [Theory, InlineData(0L), InlineData(1L << 52)]
    public void A_single_wild_time_is_dropped(long wildUs)
    {
        Event[] events = [.. Events(Long).Select(e => e with { TimeUs = e.TimeUs + 1_000_000_000 })];

        var read = Read(new([.. events[..600_000], new(wildUs, 1, 1, true), .. events[600_000..]]));

        Contents.AssertSame(events, read.Events);
        read.AssertNotice("wild times");
    }

    [Fact]
    public void A_few_events_outside_are_counted_and_many_are_an_error()
    {
        var events = Events(5000);

        var read = Read(new([new(0, 64, 0, true), .. events, new(15_000, 3, 65535, true)]));

        Contents.AssertSame(events, read.Events);
        read.AssertNotice("2 events lie outside the 64x48 sensor");
        Assert.Contains("--sensor-size", Assert.Throws<EvlumeException>(() => Read(new(events) { StatedSize = (48, 64) })).Message);
        Assert.Contains("limits", Assert.Throws<EvlumeException>(() => Read(new(events) { StatedSize = (9000, 64) })).Message);
    }

    [Theory, InlineData(128, 96, 64, 48), InlineData(32, 24, 64, 48)]
    public void Frames_of_another_camera_do_not_give_the_sensor_its_size(int frameWidth, int frameHeight, int width, int height)
    {
        Frame frame = new(frameWidth, frameHeight, 1, 255, new ushort[frameWidth * frameHeight]) { TimeUs = 10 };

        var read = Read(new(Events(20_000), [frame]) { StatedSize = null });

        Assert.Equal((width, height), (read.Info.Width, read.Info.Height));
    }

    [Fact]
    public void Frames_come_in_strictly_rising_time()
    {
        var read = Read(new(Events(100), [.. new long[] { 10, 30, 20, 40, 40, 50, 60, 15, 70 }.Select(FrameAt)]));

        Assert.Equal([10, 20, 30, 40, 50, 60, 70], read.Frames.Select(frame => frame.TimeUs));
        read.AssertNotice("left out");
    }

    [Fact]
    public void A_notice_is_given_once_however_often_the_recording_is_read()
    {
        using var scratch = new Scratch();
        File.WriteAllText(scratch["events.txt"], "4 4\n0.1 0 0 1\n0.3 9 1 0\n0.4 3 3 1\n0.399 1 1 1\n0.5 2");
        List<string> notices = [];

        using (var recording = Recording.Open(scratch["events.txt"], new() { Notify = notices.Add }))
            Parallel.For(0, 4, _ => Assert.Equal(3, Stored.Drain(recording.ReadEvents()).Count));

        Assert.Equal(3, notices.Count);
    }

    private static Event[] Events(int count)
    {
        var random = new Random(1);
        return [.. Enumerable.Range(0, count)
            .Select(i => new Event(3L * i, (ushort)random.Next(64), (ushort)random.Next(48), random.Next(2) == 1))];
    }

    private static Frame FrameAt(long timeUs) => new(64, 48, 1, 255, new ushort[64 * 48]) { TimeUs = timeUs };

    private static Contents Read(InMemory raw, ReadOptions? options = null)
    {
        List<string> notices = [];
        using var recording = new NormalisedRecording(raw, "test", (options ?? new()) with { Notify = notices.Add });
        return Contents.Of(recording, notices) with { Notices = [.. notices.Distinct()] };
    }

    private sealed class InMemory(Event[] events, Frame[]? frames = null) : RawRecording
    {
        public Event[] Events => events;

        public Trigger[] Triggers { get; init; } = [];

        public (int, int)? StatedSize { get; init; } = (64, 48);

        public int EventsRead { get; private set; }

        public override string Format => "test";

        public override (int Width, int Height)? Size => StatedSize;

        public override IEventReader ReadEvents(long fromUs) =>
            new FilteredEventReader(new MemoryRecording(new(1, 1), events, []).ReadEvents(), batch =>
        {
            EventsRead += batch.Length;
            return batch.Length;
        });

        public override IEnumerable<Frame> ReadFrames(long fromUs) => frames ?? [];

        public override IEnumerable<Trigger> ReadTriggers() => Triggers;
    }
}
