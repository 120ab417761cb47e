using System.Numerics.Tensors;

namespace Evlume.Lab.Simulation;

/// <summary>Reduces a row of red, green and blue planes to the one value that each pixel senses, in the first plane.</summary>
internal static class ColourFilter
{
    public static void Apply(Span<float> planes, int width, int y, BayerPattern bayer)
    {
        var sensed = planes[..width];
        if (bayer == BayerPattern.None)
        {
            TensorPrimitives.Multiply(sensed, Luminance.Red, sensed);
            TensorPrimitives.MultiplyAdd(planes.Slice(width, width), Luminance.Green, sensed, sensed);
            TensorPrimitives.MultiplyAdd(planes.Slice(2 * width, width), Luminance.Blue, sensed, sensed);
            return;
        }
        ReadOnlySpan<byte> cell = bayer switch
        {
            BayerPattern.Rggb => [0, 1, 1, 2],
            BayerPattern.Grbg => [1, 0, 2, 1],
            BayerPattern.Gbrg => [1, 2, 0, 1],
            _ => [2, 1, 1, 0],
        };
        for (int x = 0; x < width; x++)
            sensed[x] = planes[cell[2 * (y & 1) + (x & 1)] * width + x];
    }
}
