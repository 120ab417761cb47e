using Evlume.Colour;

namespace Evlume.Lab.Comparison;

/// <summary>Takes images to and from a Bayer mosaic, so that a colour sensor's raw frames can be held against RGB.</summary>
internal static class BayerImages
{
    /// <summary>What the sensor's pixels would see of an RGB image. Without a pattern, or of grey, that is the image itself.</summary>
    public static Raster FromColour(Raster image, BayerPattern pattern) => pattern == BayerPattern.None || image.Channels == 1 ? image
        : new(image.Width, image.Height, 1, [.. Enumerable.Range(0, image.Width * image.Height)
            .Select(pixel => image.Values[3 * pixel + pattern.ChannelAt(pixel % image.Width, pixel / image.Width)])]);

    /// <summary>Demosaics a raw frame just as the methods' images are demosaiced.</summary>
    public static Raster ToColour(Raster mosaic, BayerPattern pattern)
    {
        const float DarkLevel = 0.02f;
        return pattern == BayerPattern.None || mosaic.Channels == 3 ? mosaic : RawMosaic.Develop(mosaic, pattern, DarkLevel, channels: 3);
    }
}
