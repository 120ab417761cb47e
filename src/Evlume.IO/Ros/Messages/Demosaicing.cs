using Evlume.Colour;

namespace Evlume.IO.Ros.Messages;

internal static class Demosaicing
{
    /// <summary>Makes RGB of a mosaic: each missing colour is the mean of the neighbours that have it.</summary>
    /// <remarks>These are coded values, and not the linear light that <see cref="RawMosaic.Develop"/> takes.</remarks>
    public static Frame Bilinear(Frame mosaic, BayerPattern pattern)
    {
        var (width, height) = (mosaic.Width, mosaic.Height);
        var samples = mosaic.Samples.Span;
        var rgb = new ushort[3 * samples.Length];
        Span<int> sums = stackalloc int[3], counts = stackalloc int[3];
        for (int pixel = 0; pixel < samples.Length; pixel++)
        {
            var (y, x) = Math.DivRem(pixel, width);
            sums.Clear();
            counts.Clear();
            for (int row = Math.Max(y - 1, 0); row <= Math.Min(y + 1, height - 1); row++)
            {
                for (int column = Math.Max(x - 1, 0); column <= Math.Min(x + 1, width - 1); column++)
                {
                    sums[pattern.ChannelAt(column, row)] += samples[row * width + column];
                    counts[pattern.ChannelAt(column, row)]++;
                }
            }
            for (int colour = 0; colour < 3; colour++)
                rgb[3 * pixel + colour] = (ushort)((sums[colour] + counts[colour] / 2) / Math.Max(counts[colour], 1));
            rgb[3 * pixel + pattern.ChannelAt(x, y)] = samples[pixel];
        }
        return new(width, height, 3, mosaic.FullScale, rgb) { TimeUs = mosaic.TimeUs, ExposureUs = mosaic.ExposureUs };
    }
}
