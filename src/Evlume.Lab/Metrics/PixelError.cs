using System.Diagnostics;

namespace Evlume.Lab.Metrics;

/// <summary>Mean squared error and peak signal-to-noise ratio.</summary>
internal static class PixelError
{
    /// <summary>The mean squared difference over all channels of the scored pixels; NaN when there are none.</summary>
    /// <param name="test">The image to judge.</param>
    /// <param name="reference">The truth, of the same shape.</param>
    /// <param name="scored">One entry a pixel, false where it is left out; empty to score all.</param>
    public static double Mse(Raster test, Raster reference, ReadOnlySpan<bool> scored = default)
    {
        Debug.Assert((test.Width, test.Height, test.Channels) == (reference.Width, reference.Height, reference.Channels));
        double sum = 0;
        long count = 0;
        for (int pixel = 0; pixel < test.Width * test.Height; pixel++)
        {
            if (!scored.IsEmpty && !scored[pixel])
                continue;
            for (int i = pixel * test.Channels; i < (pixel + 1) * test.Channels; i++, count++)
            {
                double difference = (double)test.Values[i] - reference.Values[i];
                sum += difference * difference;
            }
        }
        return sum / count;
    }

    /// <summary>Decibels below white (1); infinite for an error of 0.</summary>
    public static double Psnr(double mse) => 10 * Math.Log10(1 / mse);
}
