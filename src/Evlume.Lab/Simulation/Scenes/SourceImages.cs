using Evlume.ToneMapping;

namespace Evlume.Lab.Simulation;

/// <summary>Prepares users' pictures to stand for light.</summary>
internal static class SourceImages
{
    /// <summary>Far above anything that a frame or an event pixel tells apart, yet safe to add up.</summary>
    private const float Brightest = 1e9f;

    /// <summary>Undoes the curve that a picture's values are coded with. Only a linear picture keeps values above 1.</summary>
    public static Raster Linearise(Raster image, ResponseCurve coding) => coding == ResponseCurve.Linear
        ? image
        : image with { Values = Array.ConvertAll(image.Values, value => value > 0 ? (float)coding.Irradiance(value) : 0) };

    /// <summary>Scales a picture, makes it grey if asked, and replaces what light cannot be: negative, NaN or infinite.</summary>
    public static Raster ToLight(Raster image, double gain, bool grey)
    {
        float[] values = Array.ConvertAll(image.Values, value => value > 0 ? (float)Math.Min(gain * value, Brightest) : 0);
        var light = image with { Values = values };
        return grey ? light.ToGrey() : light;
    }

    /// <summary>The gain that puts the median of the pixels with any light at a fifth of white.</summary>
    public static double MeteredGain(Raster image)
    {
        float[] lit = Array.FindAll(ToLight(image, 1, grey: true).Values, value => value > 0);
        Array.Sort(lit);
        return lit.Length == 0 ? 1 : 0.2 / lit[lit.Length / 2];
    }

    /// <summary>Each new pixel is the mean over its area of the old ones.</summary>
    public static Raster Resize(Raster image, int width, int height) =>
        (width, height) == (image.Width, image.Height)
            ? image
            : ResizeRowsAndTranspose(ResizeRowsAndTranspose(image, width), height);

    private static Raster ResizeRowsAndTranspose(Raster image, int length)
    {
        int channels = image.Channels;
        var result = new Raster(image.Height, length, channels);
        double span = (double)image.Width / length;
        for (int y = 0; y < image.Height; y++)
        {
            for (int x = 0; x < length; x++)
            {
                double from = x * span, to = Math.Min(from + span, image.Width);
                for (int source = (int)from; source < to; source++)
                {
                    float share = (float)((Math.Min(source + 1, to) - Math.Max(source, from)) / span);
                    for (int c = 0; c < channels; c++)
                        result.Values[(x * image.Height + y) * channels + c] +=
                            share * image.Values[(y * image.Width + source) * channels + c];
                }
            }
        }
        return result;
    }
}
