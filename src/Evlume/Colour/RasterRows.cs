using Evlume.Planes;

namespace Evlume.Colour;

/// <summary>Copies rows of planes into the packed layout of the output.</summary>
internal static class RasterRows
{
    public static void Write(Row grey, Raster into, int y) => grey.Span(into.Width).CopyTo(into.Values.AsSpan(y * into.Width));

    /// <summary>A grey raster gets the luminance.</summary>
    public static void Write(Row red, Row green, Row blue, Raster into, int y)
    {
        var values = into.Values.AsSpan(y * into.Width * into.Channels, into.Width * into.Channels);
        if (into.Channels == 1)
        {
            for (int x = 0; x < values.Length; x++)
                values[x] = Luminance.Of(red.At(x), green.At(x), blue.At(x));
            return;
        }
        for (int x = 0; x < into.Width; x++)
            (values[3 * x], values[3 * x + 1], values[3 * x + 2]) = (red.At(x), green.At(x), blue.At(x));
    }
}
