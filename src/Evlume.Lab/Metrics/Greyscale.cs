using Evlume.ToneMapping;

namespace Evlume.Lab.Metrics;

internal static class Greyscale
{
    /// <summary>The luminance of an RGB image; a grey image is returned as it is.</summary>
    public static Raster ToGrey(this Raster image)
    {
        if (image.Channels == 1)
            return image;
        var grey = new Raster(image.Width, image.Height);
        for (int i = 0; i < grey.Values.Length; i++)
            grey.Values[i] = image.LuminanceAt(i);
        return grey;
    }
}
