namespace Evlume.IO.Tests.Binary;

/// <summary>Every format gives back exactly as much of one scene as it can hold.</summary>
public sealed class SameSceneTests(SceneFiles files)
{
    [Flags]
    public enum Holds
    {
        EventsOnly = 0,
        Size = 1,
        Frames = 2 | Size,
        Exposures = 4 | Frames,
        Triggers = 8 | Size,
    }

    [Theory]
    [InlineData("cameras/evt2.raw", "Prophesee RAW (EVT2)", Holds.Triggers)]
    [InlineData("cameras/evt21-legacy.raw", "Prophesee RAW (EVT2.1)", Holds.Triggers)]
    [InlineData("cameras/evt21-little.raw", "Prophesee RAW (EVT2.1)", Holds.Triggers)]
    [InlineData("cameras/evt3.raw", "Prophesee RAW (EVT3)", Holds.Triggers)]
    [InlineData("cameras/scene_cd.dat", "Prophesee DAT", Holds.Triggers)]
    [InlineData("cameras/bare.dat", "Prophesee DAT", Holds.EventsOnly)]
    [InlineData("cameras/global.aedat", "AEDAT 2.0", Holds.Exposures | Holds.Triggers)]
    [InlineData("cameras/rolling-unnamed.aedat", "AEDAT 2.0", Holds.Exposures | Holds.Triggers, "fit a 240x180 DAVIS")]
    [InlineData("cameras/v31.aedat", "AEDAT 3.1", Holds.Exposures | Holds.Triggers)]
    [InlineData("ros1/none.bag", "ROS 1 bag", Holds.Exposures)]
    [InlineData("ros1/bz2.bag", "ROS 1 bag", Holds.Exposures)]
    [InlineData("ros1/lz4.bag", "ROS 1 bag", Holds.Exposures)]
    [InlineData("ros1/none.bag.active", "ROS 1 bag", Holds.Exposures, "cut off")]
    [InlineData("ros1/split", "ROS 1 bag", Holds.Exposures)]
    [InlineData("ros1/compressed-mosaic.bag", "ROS 1 bag", Holds.Exposures)]
    [InlineData("ros1/dv.bag", "ROS 1 bag", Holds.Exposures | Holds.Triggers)]
    [InlineData("ros1/mono.bag", "ROS 1 bag", Holds.Triggers)]
    [InlineData("ros1/evt3.bag", "ROS 1 bag", Holds.Triggers)]
    [InlineData("ros1/libcaer.bag", "ROS 1 bag", Holds.Size)]
    [InlineData("ros1/libcaer_cmp.bag", "ROS 1 bag", Holds.Size)]
    [InlineData("ros2/plain.mcap", "ROS 2 bag (MCAP)", Holds.Exposures)]
    [InlineData("ros2/lz4.mcap", "ROS 2 bag (MCAP)", Holds.Exposures)]
    [InlineData("ros2/zstd.mcap", "ROS 2 bag (MCAP)", Holds.Exposures)]
    [InlineData("ros2/unchunked.mcap", "ROS 2 bag (MCAP)", Holds.Exposures)]
    [InlineData("ros2/big-endian.mcap", "ROS 2 bag (MCAP)", Holds.Exposures)]
    [InlineData("ros2/split-mcap", "ROS 2 bag (MCAP)", Holds.Exposures)]
    [InlineData("ros2/plain.db3", "ROS 2 bag (SQLite)", Holds.Exposures)]
    [InlineData("ros2/logged.db3", "ROS 2 bag (SQLite)", Holds.Exposures)]
    [InlineData("ros2/crashed 100% #1.db3", "ROS 2 bag (SQLite)", Holds.Exposures)]
    [InlineData("ros2/zstd-messages.db3", "ROS 2 bag (SQLite)", Holds.Exposures)]
    [InlineData("ros2/split-db3", "ROS 2 bag (SQLite)", Holds.Exposures)]
    [InlineData("arrays/dsec/zstd-1.h5", "HDF5 (DSEC)", Holds.Size)]
    [InlineData("arrays/ecf.hdf5", "HDF5 (Prophesee)", Holds.Triggers)]
    [InlineData("arrays/mvsec.hdf5", "HDF5 (MVSEC)", Holds.Frames)]
    [InlineData("arrays/event_utils.h5", "HDF5 (event_utils)", Holds.Frames)]
    [InlineData("arrays/v2e.h5", "HDF5 (v2e)", Holds.Frames)]
    [InlineData("arrays/m3ed.h5", "HDF5 (M3ED)", Holds.Frames)]
    [InlineData("arrays/paper-v6.mat", "MAT 5 (AKF)", Holds.Exposures)]
    [InlineData("arrays/paper-v7.mat", "MAT 5 (AKF)", Holds.Exposures)]
    [InlineData("arrays/paper-v73.mat", "MAT 7.3 (AKF)", Holds.Exposures)]
    [InlineData("arrays/edi-v6.mat", "MAT 5 (EDI)", Holds.Exposures, "start at 0")]
    [InlineData("arrays/edi-v7.mat", "MAT 5 (EDI)", Holds.Frames, "read-out")]
    [InlineData("arrays/edi-v73.mat", "MAT 7.3 (EDI)", Holds.Exposures, "0 to 255")]
    [InlineData("arrays/vectors.mat", "MAT 5", Holds.EventsOnly)]
    public void The_scene_comes_back(string name, string format, Holds holds, string? notice = null)
    {
        var stored = Stored.Read(files[name], batch: 1000);

        Assert.Equal(format, stored.Format);
        Assert.Equal(holds.HasFlag(Holds.Size) ? (SceneFiles.Width, SceneFiles.Height) : null, stored.Size);
        Assert.Equal(files.Events(name), stored.Events);
        Assert.Equal(holds.HasFlag(Holds.Triggers) ? files.Triggers(name) : [], stored.Triggers);
        var frames = holds.HasFlag(Holds.Frames) ? files.Frames(name) : [];
        Assert.Equal(
            frames.Select(frame => (frame.TimeUs, holds.HasFlag(Holds.Exposures) ? frame.ExposureUs : (long?)null)),
            stored.Frames.Select(frame => (frame.TimeUs, frame.ExposureUs)));
        foreach (var (written, read) in frames.Zip(stored.Frames))
        {
            int gain = read.FullScale == ushort.MaxValue ? 257 : 1;
            Assert.True(written.Samples.Select(sample => (ushort)(sample * gain)).SequenceEqual(read.Samples.ToArray()));
        }
        if (notice is null)
            Assert.Empty(stored.Notices);
        else
            Assert.Contains(stored.Notices, given => given.Contains(notice, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("ros1/dv.bag"), InlineData("ros2/zstd.mcap"), InlineData("ros2/plain.db3"), InlineData("arrays/edi-v73.mat")]
    public void The_video_is_that_of_the_scene_in_memory(string name)
    {
        Frame[] frames =
        [
            .. files.Frames(name).Select(frame =>
                new Frame(SceneFiles.Width, SceneFiles.Height, 1, 255, Array.ConvertAll(frame.Samples, level => (ushort)level))
            {
                TimeUs = frame.TimeUs,
                ExposureUs = frame.ExposureUs,
            }),
        ];
        using var stored = Recording.Open(files[name]);

        Assert.Equal(Video(new MemoryRecording(new(SceneFiles.Width, SceneFiles.Height), files.Events(name).ToArray(), frames)),
            Video(stored));

        static float[] Video(IRecording recording)
        {
            var cancellation = TestContext.Current.CancellationToken;
            var images = new Reconstruction(recording, new() { Method = Method.Akf, Threads = 1 }, cancellation)
                .Render(OutputTimes.AtRate(1), false, cancellation);
            return [.. images.SelectMany(image => image.Intensity.ToArray())];
        }
    }

    [Fact]
    public void Reading_from_a_time_does_not_skip_a_clock_reset()
    {
        using var raw = Stored.Open(files["ros1/reset.bag"]);

        Assert.Equal(2 * files.Events("ros1").Count, Stored.Drain(raw.ReadEvents(26_000_000)).Count);
    }

    [Theory, InlineData("blosclz"), InlineData("lz4"), InlineData("zlib"), InlineData("zstd")]
    public void Blosc_is_read_with_each_codec_and_shuffle(string codec)
    {
        foreach (string name in Enumerable.Range(0, 3).Select(shuffle => $"arrays/dsec/{codec}-{shuffle}.h5"))
        {
            Assert.Equal(files.Events(name), Stored.Read(files[name]).Events);
            Assert.Equal(Stored.Read(files.Tiny("arrays/v2e.h5")).Events, Stored.Read(files.Tiny(name)).Events);
        }
    }

    [Theory]
    [InlineData("cameras/evt21-little.raw"), InlineData("cameras/evt3.raw"), InlineData("cameras/v31.aedat")]
    [InlineData("ros1/libcaer_cmp.bag"), InlineData("ros2/plain.mcap")]
    public void The_size_of_the_buffer_changes_nothing(string name)
    {
        using var raw = Stored.Open(files[name]);

        Assert.All([1, 31, 32, 33], batch => Assert.Equal(files.Events(name), Stored.Drain(raw.ReadEvents(long.MinValue), batch)));
    }

    [Theory]
    [InlineData("ros1/lz4.bag"), InlineData("ros1/none.bag.active"), InlineData("ros1/split"), InlineData("ros1/dv.bag")]
    [InlineData("ros2/zstd.mcap"), InlineData("ros2/unchunked.mcap"), InlineData("ros2/plain.db3")]
    public void Reading_from_a_time_skips_the_start_and_loses_nothing(string name)
    {
        const long FromUs = 21_500_000;
        using var raw = Stored.Open(files[name]);

        var events = Stored.Drain(raw.ReadEvents(FromUs));

        Assert.Equal(files.Events(name).Where(e => e.TimeUs >= FromUs), events.Where(e => e.TimeUs >= FromUs));
        Assert.InRange(events[0].TimeUs, 18_000_000, FromUs);
        Assert.Equal([(FromUs, 12_000)], raw.ReadFrames(FromUs).Select(frame => (frame.TimeUs, frame.ExposureUs)));
    }
}
