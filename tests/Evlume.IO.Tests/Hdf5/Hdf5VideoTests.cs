using Evlume.IO.Hdf5;

namespace Evlume.IO.Tests.Hdf5;

public sealed class Hdf5VideoTests : IDisposable
{
    private const long StartUs = 1_643_243_628_737_093;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    // 4200 chunks need three levels of index.
    [Theory, InlineData(1, 1), InlineData(64, 3), InlineData(4200, 1)]
    public void H5py_and_our_reader_both_read_what_was_written(int count, int channels)
    {
        string path = Write(count, channels);

        string printed = Requires.Python("h5py, numpy", """
            f = h5py.File(sys.argv[1])
            images, times = f['images'], f['times_us'][:]
            print(f.attrs['format'], f.attrs['format_version'], images.shape, images.dtype, times[0],
                  (images[:].ravel() == numpy.arange(images.size) / 4).all(), (numpy.diff(times) == 40000).all())
            """, path);

        Assert.Equal($"evlume-video 1 ({count}, 3, 5{(channels == 3 ? ", 3" : "")}) float32 {StartUs} True True", printed.Trim());
        AssertHolds(path, count, channels);
    }

    [Fact]
    public void Version_1_stays_readable() =>
        AssertHolds(Path.Combine(Requires.RepositoryRoot, "tests/Evlume.IO.Tests/Hdf5/Samples/video-v1.h5"), 2, 3);

    [Fact]
    public void A_later_version_is_refused()
    {
        string path = _scratch["later.h5"];
        Requires.Python("h5py", "h5py.File(sys.argv[1], 'w').attrs.update(format='evlume-video', format_version=2)", path);

        Assert.Contains("update Evlume", Assert.Throws<EvlumeException>(() => Hdf5ImageReader.ReadTimes(path)).Message);
    }

    [Fact]
    public void An_unfinished_video_leaves_nothing()
    {
        using (var writer = new Hdf5ImageWriter(_scratch["video.h5"], replace: false))
            writer.Write(0, Image(0, 1));

        Assert.Empty(Directory.GetFileSystemEntries(_scratch.Folder));
    }

    private static Raster Image(int index, int channels) =>
        new(5, 3, channels, [.. Enumerable.Range(index * 15 * channels, 15 * channels).Select(value => value / 4f)]);

    private static void AssertHolds(string path, int count, int channels)
    {
        var read = Hdf5ImageReader.Read(path).ToList();
        Assert.Equal(Enumerable.Range(0, count).Select(i => StartUs + 40_000L * i), read.Select(item => item.TimeUs));
        Assert.All(read, (item, i) => Assert.Equal(Image(i, channels).Values, item.Image.Values));
        Assert.All(read, item => Assert.Equal((5, 3, channels), (item.Image.Width, item.Image.Height, item.Image.Channels)));
    }

    private string Write(int count, int channels)
    {
        using var writer = new Hdf5ImageWriter(_scratch["video.h5"], replace: false);
        for (int i = 0; i < count; i++)
            writer.Write(StartUs + 40_000L * i, Image(i, channels));
        writer.Complete();
        return _scratch["video.h5"];
    }
}
