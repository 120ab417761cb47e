using Evlume.IO.Hdf5;
using Evlume.IO.Tests.Binary;

namespace Evlume.IO.Tests.Hdf5;

public sealed class Hdf5RecordingTests(SceneFiles files) : IDisposable
{
    private const long StartUs = 1_643_243_628_737_093;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory, InlineData(1, 255), InlineData(3, 1023)]
    public void A_recording_comes_back_whole_to_us_and_to_h5py(int channels, int fullScale)
    {
        var random = new Random(5);
        Event[] events = [.. Enumerable.Range(0, 150_000)
            .Select(i => new Event(StartUs + i, (ushort)random.Next(7), (ushort)random.Next(4), i % 3 == 0))];
        Frame[] frames =
        [
            .. Enumerable.Range(0, 3)
            .Select(i => new Frame(7, 4, channels, fullScale, random.GetItems<ushort>([0, 9, (ushort)fullScale], 28 * channels))
            {
                TimeUs = StartUs + 40_000 * i,
                ExposureUs = i == 1 ? null : 500 * i,
            }),
        ];
        Trigger[] triggers = [new(StartUs, 2, true), new(StartUs + 9, 0, false)];

        string path = Write(new MemoryRecording(new(7, 4) { Bayer = BayerPattern.Bggr }, events, frames, triggers));

        int sampleSum = frames.Sum(frame => frame.Samples.ToArray().Sum(sample => sample));
        var stored = Stored.Read(path);
        Assert.Equal(("HDF5 (Evlume)", (7, 4), BayerPattern.Bggr), (stored.Format, stored.Size, stored.Bayer));
        Assert.True(events.SequenceEqual(stored.Events));
        Assert.Equal(triggers, stored.Triggers);
        Assert.Equal(frames.Select(Contents), stored.Frames.Select(Contents));
        Assert.Equal(
            $"bggr {StartUs + 149_999} {events.Sum(e => e.X)} 50000 {sampleSum} [0, -1, 1000] [2, 0]",
            Requires.Python("h5py", """
                f = h5py.File(sys.argv[1])
                print(f.attrs['bayer'], f['events/t'][-1],
                    *(f[name][:].sum() for name in ('events/x', 'events/p', 'frames/images')),
                      f['frames/exposures_us'][:].tolist(), f['triggers/channel'][:].tolist())
                """, path).Trim());

        static string Contents(Frame frame) =>
            $"{frame.TimeUs} {frame.ExposureUs} {frame.Channels} {frame.FullScale} {string.Join(',', frame.Samples.ToArray())}";
    }

    [Fact]
    public void A_recording_of_nothing_comes_back()
    {
        var stored = Stored.Read(Write(new MemoryRecording(new(7, 4), default, [])));

        Assert.Equal((0, 0, 0), (stored.Events.Count, stored.Frames.Count, stored.Triggers.Count));
    }

    [Fact]
    public void What_a_MAT_file_states_survives_conversion()
    {
        using var original = Recording.Open(files.Tiny("arrays/paper-v7.mat"));

        using var copy = Recording.Open(Write(original));

        Assert.Equal(original.Info.Stated, copy.Info.Stated);
        Assert.Equal(original.Info.Response!.Weight(100 / 255.0), copy.Info.Response!.Weight(100 / 255.0), 12);
    }

    [Fact]
    public void A_cancelled_conversion_leaves_nothing()
    {
        var recording = new MemoryRecording(new(7, 4), new Event[1], []);

        Assert.Throws<OperationCanceledException>(
            () => Hdf5RecordingWriter.Write(recording, _scratch["out.h5"], false, new(canceled: true)));

        Assert.Empty(Directory.GetFileSystemEntries(_scratch.Folder));
    }

    [Fact]
    public void Version_1_stays_readable()
    {
        using var recording = Recording.Open(
            Path.Combine(Requires.RepositoryRoot, "tests/Evlume.IO.Tests/Hdf5/Samples/recording-v1.h5"));

        var (info, frame) = (recording.Info, Assert.Single(recording.ReadFrames()));
        Assert.Equal((5, 3, BayerPattern.Grbg, 0.25, 0.2),
            (info.Width, info.Height, info.Bayer, info.Stated.OnThreshold, info.Response!.Irradiance(0.5)));
        Assert.Equal([new(10, 0, 1, true), new(25, 4, 2, false)], Stored.Drain(recording.ReadEvents()));
        Assert.Equal([20, 8, 1023, 1014], new[] { frame.TimeUs, frame.ExposureUs, frame.FullScale, frame.Samples.Span[^1] });
        Assert.Equal([new(16, 2, true)], recording.ReadTriggers());
    }

    [Fact]
    public void An_unknown_layout_has_its_columns_and_origin_inferred() =>
        Assert.Equal(files.Events("arrays"), Stored.Read(files["arrays/loose.h5"], new() { TimeUnit = TimeUnit.Seconds }).Events);

    [Theory, InlineData("arrays/big-endian-records.h5"), InlineData("arrays/big-endian-columns.h5")]
    public void Big_endian_numbers_are_read(string name) =>
        Assert.Equal(files.Events(name), Stored.Read(files[name], new() { TimeUnit = TimeUnit.Microseconds }).Events);

    [Theory, InlineData("earliest"), InlineData("latest")]
    public void Chunks_that_would_not_shrink_are_read_as_they_are(string libraryVersion)
    {
        string expected = Requires.Python("h5py, numpy", """
            noise = numpy.random.default_rng(3).integers(2**16, size=(300, 8), dtype='u2')
            noise[::7] = 5
            with h5py.File(sys.argv[1], 'w', libver=sys.argv[2]) as f:
                dataset = f.create_dataset('noise', data=noise, chunks=(1, 8), compression='lzf', shuffle=True)
                assert dataset.id.read_direct_chunk((1, 0))[0] != 0
            print(*noise.flat)
            """, _scratch["noise.h5"], libraryVersion);

        using var file = new Hdf5Input(_scratch["noise.h5"]);

        Assert.Equal(expected.Trim(), string.Join(' ', file.Array("noise").ReadAll<ushort>()));
    }

    private string Write(IRecording recording)
    {
        Hdf5RecordingWriter.Write(recording, _scratch["out.h5"], replace: false, TestContext.Current.CancellationToken);
        return _scratch["out.h5"];
    }
}
