using System.Numerics.Tensors;

namespace Evlume.Lab.Metrics;

/// <summary>The companding under which HDR images are usually scored, so that highlights do not drown the shadows.</summary>
internal static class MuLaw
{
    /// <summary>The brightest intensity that counts, in units of the frames' white.</summary>
    public const double DefaultPeak = 8;

    private const float Mu = 255;

    /// <summary>Maps 0..<paramref name="peak"/> to 0..1 as log(1 + μ·v / peak) / log(1 + μ), clipping what lies outside.</summary>
    public static Raster Compand(Raster image, double peak = DefaultPeak)
    {
        var companded = new Raster(image.Width, image.Height, image.Channels);
        Span<float> values = companded.Values;
        TensorPrimitives.Clamp(image.Values, 0, (float)peak, values);
        TensorPrimitives.Multiply(values, (float)(Mu / peak), values);
        TensorPrimitives.Add(values, 1, values);
        TensorPrimitives.Log(values, values);
        TensorPrimitives.Divide(values, MathF.Log(1 + Mu), values);
        return companded;
    }
}
