using Evlume.Planes;
using Evlume.Streaming;
using Evlume.Threading;

namespace Evlume.Colour;

/// <summary>A Bayer sensor's image as it was read out, with one value a pixel.</summary>
internal static class RawMosaic
{
    /// <summary>The colour that a pixel sees: 0 for red, 1 for green and 2 for blue.</summary>
    public static int ChannelAt(this BayerPattern pattern, int x, int y) =>
        (pattern is BayerPattern.Grbg or BayerPattern.Bggr ? ~x & 1 : x & 1)
        + (pattern is BayerPattern.Gbrg or BayerPattern.Bggr ? ~y & 1 : y & 1);

    /// <summary>Demosaics one image just as the methods' images are, into RGB or, with one channel, its luminance.</summary>
    public static Raster Develop(Raster mosaic, BayerPattern pattern, float darkLevel, int channels)
    {
        var layout = new SensorLayout(mosaic.Width, mosaic.Height, IsMosaic: true);
        Plane[] sites = [.. Enumerable.Range(0, layout.Layers).Select(_ => layout.NewPlane())];
        for (int y = 0; y < mosaic.Height; y++)
        {
            for (int x = 0; x < mosaic.Width; x++)
                sites[layout.LayerOf(x, y)][y >> 1].At(x >> 1) = mosaic.Values[y * mosaic.Width + x];
        }
        using var workers = new Workers(1);
        var developed = new Raster(mosaic.Width, mosaic.Height, channels);
        new Mosaic(mosaic.Width, mosaic.Height, pattern, darkLevel, workers).Develop(sites, developed);
        return developed;
    }
}
