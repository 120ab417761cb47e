using Evlume.Planes;
using Evlume.Threading;

namespace Evlume.Colour;

/// <summary>Puts the four sites of a Bayer sensor back together and demosaics them (Malvar, He and Cutler, 2004).</summary>
internal sealed class Mosaic(int width, int height, BayerPattern pattern, float darkLevel, Workers workers)
{
    private const int Border = 2;

    // The mosaic in log intensity, where colours differ by smooth offsets and highlights do not ring. Its border is mirrored.
    private readonly Plane _log = new(width + 2 * Border, height + 2 * Border);
    private readonly int _redX = pattern is BayerPattern.Grbg or BayerPattern.Bggr ? 1 : 0;
    private readonly int _redY = pattern is BayerPattern.Gbrg or BayerPattern.Bggr ? 1 : 0;

    /// <param name="sites">The intensity of each layer.</param>
    /// <param name="into">RGB, or grey for the luminance.</param>
    public void Develop(Plane[] sites, Raster into)
    {
        workers.ForRows(_log.Width, _log.Height, (first, end) => Interleave(sites, first, end));
        workers.ForRows(width, height, (first, end) => Demosaic(first, end, into));
    }

    private static int Mirror(int coordinate, int size) =>
        Math.Clamp(coordinate < size ? Math.Abs(coordinate) : 2 * size - 2 - coordinate, 0, size - 1);

    private void Interleave(Plane[] sites, int first, int end)
    {
        for (int row = first; row < end; row++)
        {
            int y = Mirror(row - Border, height);
            Row even = sites[(y & 1) * 2][y >> 1], odd = sites[(y & 1) * 2 + 1][y >> 1], into = _log[row];
            for (int column = 0; column < _log.Width; column++)
            {
                int x = Mirror(column - Border, width);
                into.At(column) = ((x & 1) == 0 ? even : odd).At(x >> 1);
            }
            for (int column = 0; column < _log.Width; column += Wide.Count)
                into[column] = Wide.Log(into[column] + darkLevel);
        }
    }

    private void Demosaic(int first, int end, Raster into)
    {
        int stride = _log.Stride;
        Row red = new(stackalloc float[stride]), green = new(stackalloc float[stride]), blue = new(stackalloc float[stride]);
        var inOddColumn = Wide.Indices - 2 * Wide.Floor(Wide.Indices * 0.5f) > 0.5f;
        for (int y = first; y < end; y++)
        {
            // Each row holds green and one colour, its own; the other colour lies in the rows above and below.
            bool isRedRow = (y & 1) == _redY;
            var atOwn = (isRedRow ? _redX : 1 - _redX) == 1 ? inOddColumn : ~inOddColumn;
            Row own = isRedRow ? red : blue, other = isRedRow ? blue : red;
            Row farAbove = _log[y], above = _log[y + 1], here = _log[y + 2], below = _log[y + 3], farBelow = _log[y + 4];
            for (int x = 0; x < width; x += Wide.Count)
            {
                int c = x + Border;
                Wide centre = here[c], across = here[c - 1] + here[c + 1], down = above[c] + below[c];
                Wide farAcross = here[c - 2] + here[c + 2], farDown = farAbove[c] + farBelow[c];
                Wide corners = above[c - 1] + above[c + 1] + below[c - 1] + below[c + 1];
                green[x] = Linear(Wide.Select(atOwn, (4 * centre + 2 * (across + down) - farAcross - farDown) / 8, centre));
                own[x] = Linear(Wide.Select(atOwn, centre, (5 * centre + 4 * across - corners - farAcross + 0.5f * farDown) / 8));
                other[x] = Linear(Wide.Select(atOwn, 6 * centre + 2 * corners - 1.5f * (farAcross + farDown),
                    5 * centre + 4 * down - corners - farDown + 0.5f * farAcross) / 8);
            }
            RasterRows.Write(red, green, blue, into, y);
        }
    }

    private Wide Linear(Wide log) => Wide.Clamp(Wide.Exp(log) - darkLevel, 0, Camera.Brightest);
}
