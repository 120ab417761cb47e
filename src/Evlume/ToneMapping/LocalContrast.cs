using System.Numerics.Tensors;

namespace Evlume.ToneMapping;

/// <summary>
/// CLAHE on an image that already runs from 0 to 1. Each tile has a piecewise-linear curve, and each pixel blends those
/// of the four nearest tiles. Colour pixels move by as much as their luminance does.
/// </summary>
internal static class LocalContrast
{
    /// <summary>The floats that hold every tile's curve.</summary>
    public const int CurvesLength = Tiles * Tiles * Knots;

    private const int Tiles = 6, Bins = 64, Knots = Bins + 1;

    /// <summary>The steepest that a curve gets, and so the most that noise in a flat area is multiplied by.</summary>
    private const float GreatestSlope = 2;

    public static void Measure(Raster image, Span<float> curves)
    {
        curves.Clear();
        for (int y = 0; y < image.Height; y++)
        {
            for (int x = 0; x < image.Width; x++)
            {
                int tile = y * Tiles / image.Height * Tiles + x * Tiles / image.Width;
                curves[tile * Knots + 1 + Bin(image.LuminanceAt(y * image.Width + x))]++;
            }
        }
        for (int tile = 0; tile < Tiles * Tiles; tile++)
            Equalise(curves.Slice(tile * Knots + 1, Bins));
    }

    public static void Apply(ReadOnlySpan<float> curves, Raster image)
    {
        const int RowLength = Tiles * Knots;
        Span<float> row = stackalloc float[RowLength];
        var (width, height, channels, values) = image;
        float tilesAColumn = (float)Tiles / width;
        for (int y = 0; y < height; y++)
        {
            var (upper, down) = Between((y + 0.5f) * Tiles / height);
            var twoRows = curves.Slice(upper * RowLength, 2 * RowLength);
            TensorPrimitives.Lerp(twoRows[..RowLength], twoRows[RowLength..], down, row);
            for (int x = 0, pixel = y * width; x < width; x++, pixel++)
            {
                var (left, across) = Between((x + 0.5f) * tilesAColumn);
                float grey = image.LuminanceAt(pixel);
                int bin = Bin(grey), knot = left * Knots + bin;
                float below = float.Lerp(row[knot], row[knot + Knots], across);
                float above = float.Lerp(row[knot + 1], row[knot + 1 + Knots], across);
                float change = float.Lerp(below, above, grey * Bins - bin) - grey;
                for (int i = pixel * channels; i < (pixel + 1) * channels; i++)
                    values[i] = float.ClampNative(values[i] + change, 0, 1);
            }
        }
    }

    /// <summary>Turns a histogram into its cumulative share, with what exceeds the limit spread over the other bins.</summary>
    private static void Equalise(Span<float> histogram)
    {
        const float Limit = GreatestSlope / Bins;
        TensorPrimitives.Divide(histogram, Math.Max(1, TensorPrimitives.Sum(histogram)), histogram);
        TensorPrimitives.Min(histogram, Limit, histogram);
        float kept = TensorPrimitives.Sum(histogram), filling = (1 - kept) / (GreatestSlope - kept), sum = 0;
        foreach (ref float bin in histogram)
            bin = sum += bin + filling * (Limit - bin);
    }

    /// <summary>For a position in tiles: the tile whose centre precedes it, and the share of the way to the next centre.</summary>
    private static (int Tile, float Share) Between(float position)
    {
        position = float.ClampNative(position - 0.5f, 0, Tiles - 1);
        int tile = Math.Min((int)position, Tiles - 2);
        return (tile, position - tile);
    }

    private static int Bin(float grey) => Math.Min((int)(grey * Bins), Bins - 1);
}
