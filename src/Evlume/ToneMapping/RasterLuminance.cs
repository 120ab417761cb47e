namespace Evlume.ToneMapping;

internal static class RasterLuminance
{
    /// <summary>The brightness of a grey or RGB pixel, counted row by row.</summary>
    public static float LuminanceAt(this Raster image, int pixel) => image.Channels == 1
        ? image.Values[pixel]
        : Luminance.Of(image.Values[3 * pixel], image.Values[3 * pixel + 1], image.Values[3 * pixel + 2]);
}
