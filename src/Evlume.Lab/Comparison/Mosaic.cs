namespace Evlume.Lab.Comparison;

/// <summary>Takes images to and from a Bayer mosaic, so that a colour sensor's raw frames can be held against RGB.</summary>
internal static class Mosaic
{
    /// <summary>What the sensor's pixels would see of an RGB image. Without a pattern, or of grey, that is the image itself.</summary>
    public static Raster FromColour(Raster image, BayerPattern pattern) => pattern == BayerPattern.None || image.Channels == 1 ? image
        : new(image.Width, image.Height, 1, [.. Enumerable.Range(0, image.Width * image.Height)
            .Select(pixel => image.Values[3 * pixel + ChannelAt(pattern, pixel % image.Width, pixel / image.Width)])]);

    /// <summary>Fills in each missing colour with the mean of the neighbours that have it.</summary>
    public static Raster ToColour(Raster mosaic, BayerPattern pattern)
    {
        if (pattern == BayerPattern.None || mosaic.Channels == 3)
            return mosaic;
        var (width, height) = (mosaic.Width, mosaic.Height);
        var image = new Raster(width, height, 3);
        Span<int> counts = stackalloc int[3];
        for (int pixel = 0; pixel < width * height; pixel++)
        {
            var (y, x) = Math.DivRem(pixel, width);
            var colour = image.Values.AsSpan(3 * pixel, 3);
            counts.Clear();
            for (int v = Math.Max(y - 1, 0); v <= Math.Min(y + 1, height - 1); v++)
            {
                for (int u = Math.Max(x - 1, 0); u <= Math.Min(x + 1, width - 1); u++)
                {
                    int channel = ChannelAt(pattern, u, v);
                    colour[channel] += (mosaic.Values[v * width + u] - colour[channel]) / ++counts[channel];
                }
            }
            colour[ChannelAt(pattern, x, y)] = mosaic.Values[pixel];
        }
        return image;
    }

    private static int ChannelAt(BayerPattern pattern, int x, int y) =>
        (pattern is BayerPattern.Grbg or BayerPattern.Bggr ? ~x & 1 : x & 1)
        + (pattern is BayerPattern.Gbrg or BayerPattern.Bggr ? ~y & 1 : y & 1);
}
