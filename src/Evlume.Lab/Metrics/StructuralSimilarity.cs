using System.Diagnostics;
using System.Numerics.Tensors;

namespace Evlume.Lab.Metrics;

/// <summary>SSIM (Wang et al., 2004) in an 11x11 Gaussian window of 1.5 pixels, for a dynamic range of 1.</summary>
internal static class StructuralSimilarity
{
    private const int Radius = 5, Window = 2 * Radius + 1;
    private const double Sigma = 1.5, MeanFloor = 0.01 * 0.01, VarianceFloor = 0.03 * 0.03;

    // A row of moments holds these sums side by side, each as wide as the image: 1, a, b, a² + b² and ab.
    // They are doubles because a variance is their difference, and highlights are many times white.
    private const int Moments = 5;

    private static readonly double[] Taps =
        [.. Enumerable.Range(-Radius, Window).Select(offset => Math.Exp(-offset * offset / (2 * Sigma * Sigma)))];

    /// <summary>The mean over all channels and all windows that lie inside the image; NaN when there is no such window.</summary>
    /// <param name="test">The image to judge.</param>
    /// <param name="reference">The truth, of the same shape.</param>
    /// <param name="scored">
    /// One entry a pixel; empty to score all. A pixel that is left out is no window's centre and has no weight in any window.
    /// </param>
    public static double Of(Raster test, Raster reference, ReadOnlySpan<bool> scored = default)
    {
        Debug.Assert((test.Width, test.Height, test.Channels) == (reference.Width, reference.Height, reference.Channels));
        int width = test.Width;
        if (width < Window || test.Height < Window)
            return double.NaN;

        double[][] rows = [.. Enumerable.Range(0, Window).Select(_ => new double[Moments * width])];
        double[] columns = new double[Moments * width], windows = new double[Moments * width - 2 * Radius];
        double sum = 0;
        long count = 0;
        for (int channel = 0; channel < test.Channels; channel++)
        {
            for (int y = 0; y < test.Height; y++)
            {
                FillMoments(test, reference, scored, channel, y, rows[y % Window]);
                if (y < Window - 1)
                    continue;

                Array.Clear(columns);
                Array.Clear(windows);
                for (int tap = 0; tap < Window; tap++)
                    TensorPrimitives.MultiplyAdd(rows[(y + 1 + tap) % Window], Taps[tap], columns, columns);
                for (int tap = 0; tap < Window; tap++)
                    TensorPrimitives.MultiplyAdd(columns.AsSpan(tap, windows.Length), Taps[tap], windows, windows);
                for (int left = 0; left <= width - Window; left++)
                {
                    if (!scored.IsEmpty && !scored[(y - Radius) * width + left + Radius])
                        continue;
                    sum += OfWindow(windows.AsSpan(left), width);
                    count++;
                }
            }
        }
        return sum / count;
    }

    private static void FillMoments(Raster test, Raster reference, ReadOnlySpan<bool> scored, int channel, int y, double[] row)
    {
        int width = test.Width;
        for (int x = 0; x < width; x++)
        {
            int pixel = y * width + x, sample = pixel * test.Channels + channel;
            var (weight, a, b) = scored.IsEmpty || scored[pixel] ? (1.0, test.Values[sample], reference.Values[sample]) : default;
            row[x] = weight;
            row[width + x] = a;
            row[2 * width + x] = b;
            row[3 * width + x] = (double)a * a + (double)b * b;
            row[4 * width + x] = (double)a * b;
        }
    }

    private static double OfWindow(ReadOnlySpan<double> sums, int stride)
    {
        double share = 1 / sums[0], meanA = sums[stride] * share, meanB = sums[2 * stride] * share;
        double squaredMeans = meanA * meanA + meanB * meanB;
        double variances = sums[3 * stride] * share - squaredMeans, covariance = sums[4 * stride] * share - meanA * meanB;
        return (2 * meanA * meanB + MeanFloor) * (2 * covariance + VarianceFloor)
            / ((squaredMeans + MeanFloor) * (variances + VarianceFloor));
    }
}
