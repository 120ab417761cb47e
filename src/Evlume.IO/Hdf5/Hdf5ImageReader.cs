namespace Evlume.IO.Hdf5;

/// <summary>Reads back what <see cref="Hdf5ImageWriter"/> wrote.</summary>
internal static class Hdf5ImageReader
{
    /// <summary>Streams the images, each newly allocated, with their times.</summary>
    public static IEnumerable<(long TimeUs, Raster Image)> Read(string path)
    {
        using var file = OpenVideo(path);
        var images = file.Array("images");
        long[] times = file.Array("times_us").ReadAll<long>();
        var (width, height, channels) = images.ImageShape(firstAxis: 1);
        if (times.Length != images.Shape[0])
            throw new EvlumeException($"{path} has {images.Shape[0]} images but {times.Length} times: write it again.");
        for (int i = 0; i < times.Length; i++)
        {
            var image = new Raster(width, height, channels);
            images.ReadRows(i, 1).CopyTo<float>(image.Values);
            yield return (times[i], image);
        }
    }

    /// <summary>The images' times in microseconds, without reading the images.</summary>
    public static long[] ReadTimes(string path)
    {
        using var file = OpenVideo(path);
        return file.Array("times_us").ReadAll<long>();
    }

    private static Hdf5Input OpenVideo(string path)
    {
        using (var file = new Hdf5Input(path))
        {
            if (!Hdf5Kind.Video.Describes(file))
                throw new EvlumeException($"{path} is not a video that Evlume wrote: name the output of `evlume reconstruct`.");
        }
        return new(path);
    }
}
