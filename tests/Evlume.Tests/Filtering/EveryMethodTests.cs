using CsCheck;
using Evlume.Calibration;
using Evlume.Lab.Simulation;

namespace Evlume.Tests.Filtering;

public class EveryMethodTests
{
    private static readonly MemoryRecording Film = Films.Texture(SimulationOptions.Davis346 with { GainJitter = 0.05 })
        .InMemory();

    public static TheoryData<Method> Methods => [.. Enum.GetValues<Method>()];

    [Theory, MemberData(nameof(Methods))]
    public void An_image_depends_on_neither_output_rate_nor_batch_size_nor_thread_count(Method method)
    {
        var options = new ReconstructionOptions { Method = method, Threads = 1, LookaheadUs = 200_000 };
        long[] dense = Films.Times(0, 480_000, 97);
        float[][] expected = Film.Images(options, dense);

        Assert.Equal([expected[31], expected[90]], Film.Images(options, dense[31], dense[90]));
        Assert.Equal(expected, Film.Images(options with { Threads = 5 }, dense));
        Assert.Equal(expected, new Trickle(Film, batchSize: 7).Images(options with { Threads = 2 }, dense));
    }

    [Theory, MemberData(nameof(Methods))]
    public void Every_value_is_finite_whatever_the_events_and_frames_do(Method method) => Gen.Int.Sample(seed =>
    {
        var random = new Random(seed);
        int width = random.Next(1, 40), height = random.Next(1, 40), channels = random.Next(3) == 0 ? 3 : 1;
        List<Event> events = [];
        for (int burst = random.Next(30); burst > 0; burst--)
        {
            var e = new Event(random.Next(-50_000, 400_000), (ushort)random.Next(width),
                (ushort)random.Next(height), random.Next(2) == 0);
            int spacingUs = random.Next(3);
            events.AddRange(Enumerable.Range(0, random.Next(2000)).Select(i => e with { TimeUs = e.TimeUs + i * spacingUs }));
        }
        Frame[] frames = [.. Enumerable.Range(0, random.Next(1, 9))
            .Select(_ => (long)random.Next(300_000)).Distinct().Order().Select(timeUs =>
            new Frame(width, height, channels, 255, random.GetItems<ushort>([0, 0, 1, 128, 255, 255], width * height * channels))
            {
                TimeUs = timeUs,
                ExposureUs = random.GetItems<long?>([null, 0, 1, 5000, 200_000], 1)[0],
            })];
        var recording = new MemoryRecording(new(width, height), events.OrderBy(e => e.TimeUs).ToArray(), frames);
        var options = new ReconstructionOptions
        {
            Method = method,
            Threads = 1,
            Bayer = random.Next(4) == 0 ? BayerPattern.Grbg : null,
            Profile = random.Next(2) == 0
                ? new()
                : new() { HotPixels = [], OnThreshold = 5, OffThreshold = 0.001, DarkLevel = 1e-5, FollowGain = true },
        };

        foreach (var image in recording.Calibrated(options)
            .Show(OutputTimes.At(Films.Times(-100_000, 500_000, 25)), method is Method.Akf or Method.Smoother))
            Assert.DoesNotContain([.. image.Intensity, .. image.Deviation], value => !(float.IsFinite(value) && value >= 0));
    }, seed: "0000000000Ev", iter: 60, threads: 1);

    [Theory, InlineData(Method.Smoother), InlineData(Method.Akf), InlineData(Method.Edi)]
    public void The_first_and_last_frames_are_covered(Method method)
    {
        var film = Films.Texture(SimulationOptions.Ideal with { OnThreshold = 0.05, OffThreshold = 0.05 },
            seconds: 0.2, brightest: 0.9f);
        var recording = film.InMemory();

        foreach (long timeUs in (long[])[5000, 20_000, 180_000, 195_000])
            Assert.InRange(film.Psnr([timeUs], recording.Images(new() { Method = method }, timeUs)), 38, 100);
        Assert.Equal(recording.ReadFrames().Select(frame => frame.TimeUs),
            recording.Calibrated(new() { Method = method }).Show(OutputTimes.AtFrames).Select(image => image.TimeUs));
    }

    [Theory, MemberData(nameof(Methods))]
    public void Unix_times_give_the_same_images(Method method)
    {
        const long UnixUs = 1_700_000_000_000_000;
        var shifted = new MemoryRecording(Film.Info,
            Film.AllEvents().Select(e => e with { TimeUs = e.TimeUs + UnixUs }).ToArray(),
            [.. Film.ReadFrames().Select(frame => frame with { TimeUs = frame.TimeUs + UnixUs })]);

        Assert.Equal(Film.Images(new() { Method = method }, 222_222)[0],
            shifted.Images(new() { Method = method }, UnixUs + 222_222)[0], (a, b) => Math.Abs(a - b) <= 1e-3 * a + 1e-5);
    }

    [Theory, MemberData(nameof(Methods))]
    public void Memory_is_allocated_for_neither_events_nor_the_length_of_a_recording_whose_frames_stop(Method method)
    {
        long Allocated(int seconds, int eventsPerSecond)
        {
            Event[] events = [.. Enumerable.Range(0, seconds * eventsPerSecond).Select(
                i => new Event(i * 1_000_000L / eventsPerSecond, (ushort)(i * 7 % 64), (ushort)(i * 13 % 47), i % 3 == 0))];
            var recording = new MemoryRecording(new(64, 48), events, [Films.Flat(64, 48, 90, 0), Films.Flat(64, 48, 90, 40_000)]);
            var reconstruction = recording.Calibrated(new() { Method = method, Threads = 1, Profile = Calibrator.Defaults });
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.Equal(seconds, reconstruction.Show(OutputTimes.AtRate(1)).Count());
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // Two million more events would take 16 MB to keep.
        Assert.InRange(Allocated(15, 200_000) - Allocated(5, 200_000), long.MinValue, 2_000_000);
    }

    [Theory, InlineData(Method.Smoother), InlineData(Method.Akf)]
    public void A_run_that_starts_late_gives_the_images_of_a_whole_one(Method method)
    {
        var film = Films.Texture(seconds: 3.2, speed: 60);
        var reconstruction = film.InMemory().Calibrated(new() { Method = method });
        var part = OutputTimes.AtRate(30) with { StartUs = 2_600_000, EndUs = 3_000_000 };

        var late = reconstruction.Show(part).Select(image => (image.TimeUs, Values: image.Intensity.ToArray())).ToArray();
        var whole = reconstruction.Show(OutputTimes.AtRate(30)).Where(image => image.TimeUs is >= 2_600_000 and <= 3_000_000)
            .Select(image => (image.TimeUs, Values: image.Intensity.ToArray())).ToArray();

        long[] timesUs = [.. whole.Select(image => image.TimeUs)];
        Assert.Equal(timesUs, late.Select(image => image.TimeUs));
        Assert.Equal(film.Psnr(timesUs, whole.Select(image => image.Values)),
            film.Psnr(timesUs, late.Select(image => image.Values)), 0.05);
    }

    [Theory]
    [InlineData(9, 0, 20, "outside the 4x4 sensor")]
    [InlineData(0, 4, 20, "outside the 4x4 sensor")]
    [InlineData(0, 0, 5, "sort the events")]
    public void Events_that_break_a_readers_promise_are_refused(int x, int y, long timeUs, string expected)
    {
        var recording = new MemoryRecording(new(4, 4),
            new Event[] { new(10, 0, 0, true), new(timeUs, (ushort)x, (ushort)y, true) }, [Films.Flat(4, 4, 90, 0)]);

        Assert.Contains(expected, Assert.Throws<EvlumeException>(() => recording.Images(new(), 15)).Message);
    }

    [Theory, InlineData(Method.Smoother), InlineData(Method.Akf), InlineData(Method.Cf)]
    public void A_hot_pixel_in_a_highlight_leaves_no_dot(Method method)
    {
        var scene = new FormulaScene(24, 24, 400_000, (_, _, seconds) => 0.5 * Math.Pow(8, Math.Clamp((seconds - 0.2) * 20, 0, 1)));
        var film = new SimulatedRecording(scene, SimulationOptions.Ideal with { HotPixelShare = 0.01, HotPixelHz = 2000 });

        float[] image = film.InMemory().Images(new() { Method = method }, 255_000)[0];

        Assert.NotEmpty(film.HotPixels);
        Assert.InRange(image.Min(), 1.3, 10);
        Assert.InRange(image.Max() / image.Min(), 1, 1.5);
    }

    [Fact]
    public void Options_that_do_not_suit_the_recording_are_refused()
    {
        var eventsAlone = new MemoryRecording(Film.Info, Film.AllEvents(), []);
        var otherSize = new MemoryRecording(Film.Info, Film.AllEvents(), [Films.Flat(4, 4, 90, 0)]);

        Assert.Contains("--frames",
            Assert.Throws<EvlumeException>(() => eventsAlone.Calibrated(new() { Method = Method.Akf })).Message);
        Assert.Contains("--register", Assert.Throws<EvlumeException>(() => otherSize.Calibrated()).Message);
        Assert.Contains("ON threshold", Assert.Throws<EvlumeException>(
            () => Film.Calibrated(new() { Profile = new() { OnThreshold = double.NaN } })).Message);
        Assert.Contains("another camera", Assert.Throws<EvlumeException>(
            () => Film.Calibrated(new() { Profile = new() { HotPixels = [new(101, 0)] } })).Message);
        Assert.Contains("uncertainty", Assert.Throws<EvlumeException>(() => Film.Calibrated(new() { Method = Method.Cf })
            .Show(OutputTimes.AtFrames, true)).Message);
    }

    /// <summary>Gives its events a few at a time.</summary>
    private sealed class Trickle(IRecording inner, int batchSize) : IRecording
    {
        public RecordingInfo Info => inner.Info;

        public IEventReader ReadEvents(long fromUs = long.MinValue) => new Reader(inner.ReadEvents(fromUs), batchSize);

        public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue) => inner.ReadFrames(fromUs);

        public IEnumerable<Trigger> ReadTriggers() => [];

        public void Dispose() => inner.Dispose();

        private sealed class Reader(IEventReader inner, int batchSize) : IEventReader
        {
            public int Read(Span<Event> buffer) => inner.Read(buffer[..Math.Min(batchSize, buffer.Length)]);

            public void Dispose() => inner.Dispose();
        }
    }
}
