using System.Numerics.Tensors;

namespace Evlume.Lab.Metrics.HdrVdp;

/// <summary>The steerable pyramid of Simoncelli and Freeman with one orientation ("sp0"): octave bands, finest first.</summary>
internal static class SteerablePyramid
{
    /// <summary>The shortest side that can be decomposed: that of the widest filter.</summary>
    public const int SmallestSide = 13;

    // Each filter has the symmetry of a square, so one eighth defines it: the tap at (±x, ±y) and (±y, ±x) is [y][x], x ≤ y.
    private static readonly double[][] FirstHighPass =
    [
        [8.554893e-1],
        [-9.623594e-2, -6.300923e-2],
        [-2.420138e-2, -1.437358e-2, -1.61665e-3],
        [-3.7321e-4, 1.4597e-4, 4.9271e-4, 1.2631e-4],
        [-2.4066e-4, -3.3256e-4, -3.3249e-4, -6.068e-5, 5.9972e-4],
    ];

    private static readonly double[][] FirstLowPass =
    [
        [3.153017e-1],
        [1.524935e-1, 6.441488e-2],
        [-7.5632e-3, -1.34416e-2, -6.11952e-3],
        [-3.74386e-3, -3.7258e-4, -1.1371e-4, -4.514e-4],
    ];

    private static readonly double[][] BandPass =
    [
        [9.464195e-1],
        [-3.158605e-2, -1.730466e-2],
        [-3.487008e-2, -2.435662e-2, -2.12954e-2],
        [-9.09195e-3, -7.62341e-3, -7.27254e-3, -4.62515e-3],
        [-1.009473e-2, -7.88939e-3, -4.9425e-3, -1.73864e-3, -9.066e-5],
    ];

    private static readonly double[][] LowPass =
    [
        [1.576508e-1],
        [1.348999e-1, 1.116388e-1],
        [7.624674e-2, 6.306262e-2, 3.220744e-2],
        [2.4496e-2, 1.722078e-2, 3.93862e-3, -5.26002e-3],
        [-3.7816e-3, -5.23618e-3, -6.7208e-3, -6.401e-3, -3.05976e-3],
        [-6.9489e-3, -7.00674e-3, -4.59642e-3, -2.44906e-3, -1.9038e-4, 1.41762e-3],
        [-1.87192e-3, -1.03164e-3, -1.8628e-4, 8.7414e-4, -5.686e-5, -8.0644e-4, -2.257e-4],
    ];

    /// <summary>The high-pass residual, the band-pass levels, and the low-pass residual less its mean.</summary>
    /// <param name="image">At least <see cref="SmallestSide"/> pixels each way.</param>
    /// <param name="levels">How many band-pass levels to make, if the image is large enough.</param>
    public static Plane[] Decompose(Plane image, int levels)
    {
        List<Plane> bands = [Correlate(image, FirstHighPass)];
        var rest = Correlate(image, FirstLowPass);
        for (int level = 0; level < levels && Math.Min(image.Width, image.Height) >> level >= SmallestSide; level++)
        {
            bands.Add(Correlate(rest, BandPass));
            rest = Correlate(rest, LowPass, stride: 2);
        }
        double mean = rest.Mean;
        bands.Add(rest.Map(value => value - mean));

        // The low-pass filter has a gain of 2, which HDR-VDP takes out band by band.
        foreach (var (index, band) in bands.Index())
            TensorPrimitives.Divide(band.Values, 1 << index, band.Values);
        return [.. bands];
    }

    private static Plane Correlate(Plane image, double[][] eighth, int stride = 1)
    {
        int radius = eighth.Length - 1;
        static int Reflect(int i, int length) => length - 1 - Math.Abs(length - 1 - Math.Abs(i));
        var padded = new Plane(image.Width + 2 * radius, image.Height);
        for (int y = 0; y < image.Height; y++)
        {
            var row = padded.Row(y);
            image.Row(y).CopyTo(row[radius..]);
            for (int x = 1; x <= radius; x++)
                (row[radius - x], row[^(radius + 1 - x)]) = (row[radius + x], row[^(radius + 1 + x)]);
        }

        var result = new Plane((image.Width + stride - 1) / stride, (image.Height + stride - 1) / stride);
        double[] sums = new double[image.Width], pair = new double[padded.Width];
        for (int y = 0; y < result.Height; y++)
        {
            Array.Clear(sums);
            for (int dy = 0; dy <= radius; dy++)
            {
                // The rows above and below have the same taps, so they are added first.
                var row = padded.Row(Reflect(y * stride + dy, image.Height));
                if (dy > 0)
                {
                    TensorPrimitives.Add(row, padded.Row(Reflect(y * stride - dy, image.Height)), pair);
                    row = pair;
                }
                for (int dx = -radius; dx <= radius; dx++)
                {
                    double tap = eighth[Math.Max(Math.Abs(dx), dy)][Math.Min(Math.Abs(dx), dy)];
                    TensorPrimitives.MultiplyAdd(row.Slice(radius + dx, sums.Length), tap, sums, sums);
                }
            }
            for (int x = 0; x < result.Width; x++)
                result.Row(y)[x] = sums[x * stride];
        }
        return result;
    }
}
