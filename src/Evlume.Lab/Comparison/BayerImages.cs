using Evlume.Colour;
using Evlume.Planes;
using Evlume.Streaming;
using Evlume.Threading;

namespace Evlume.Lab.Comparison;

/// <summary>Takes images to and from a Bayer mosaic, so that a colour sensor's raw frames can be held against RGB.</summary>
internal static class BayerImages
{
    /// <summary>What the sensor's pixels would see of an RGB image. Without a pattern, or of grey, that is the image itself.</summary>
    public static Raster FromColour(Raster image, BayerPattern pattern) => pattern == BayerPattern.None || image.Channels == 1 ? image
        : new(image.Width, image.Height, 1, [.. Enumerable.Range(0, image.Width * image.Height)
            .Select(pixel => image.Values[3 * pixel + ChannelAt(pattern, pixel % image.Width, pixel / image.Width)])]);

    /// <summary>Demosaics a raw frame just as the methods' images are demosaiced.</summary>
    public static Raster ToColour(Raster mosaic, BayerPattern pattern)
    {
        const float DarkLevel = 0.02f;
        if (pattern == BayerPattern.None || mosaic.Channels == 3)
            return mosaic;
        var layout = new SensorLayout(mosaic.Width, mosaic.Height, IsMosaic: true);
        Plane[] sites = [.. Enumerable.Range(0, layout.Layers).Select(_ => layout.NewPlane())];
        for (int pixel = 0; pixel < mosaic.Values.Length; pixel++)
        {
            var (y, x) = Math.DivRem(pixel, mosaic.Width);
            sites[layout.LayerOf(x, y)][y >> 1].At(x >> 1) = mosaic.Values[pixel];
        }
        var image = new Raster(mosaic.Width, mosaic.Height, 3);
        using var workers = new Workers(1);
        new Mosaic(mosaic.Width, mosaic.Height, pattern, DarkLevel, workers).Develop(sites, image);
        return image;
    }

    private static int ChannelAt(BayerPattern pattern, int x, int y) =>
        (pattern is BayerPattern.Grbg or BayerPattern.Bggr ? ~x & 1 : x & 1)
        + (pattern is BayerPattern.Gbrg or BayerPattern.Bggr ? ~y & 1 : y & 1);
}
