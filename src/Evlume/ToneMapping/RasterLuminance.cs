namespace Evlume.ToneMapping;

internal static class RasterLuminance
{
    /// <summary>The brightness of a grey or RGB pixel, counted row by row.</summary>
    public static float LuminanceAt(this Raster image, int pixel) => image.Channels == 1
        ? image.Values[pixel]
        : Luminance.Of(image.Values[3 * pixel], image.Values[3 * pixel + 1], image.Values[3 * pixel + 2]);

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
