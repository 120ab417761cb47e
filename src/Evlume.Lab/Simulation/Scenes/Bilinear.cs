using System.Numerics;

namespace Evlume.Lab.Simulation;

/// <summary>Shifts a row of an image by a fraction of a pixel.</summary>
internal static class Bilinear
{
    /// <summary>Blends two rows, each at least one value longer than the result, at shares from 0 to 1 across and down.</summary>
    public static void Shift(ReadOnlySpan<float> upper, ReadOnlySpan<float> lower, float across, float down, Span<float> result)
    {
        float upperLeft = (1 - across) * (1 - down), upperRight = across * (1 - down);
        float lowerLeft = (1 - across) * down, lowerRight = across * down;
        int x = 0;
        for (; x <= result.Length - Vector<float>.Count; x += Vector<float>.Count)
        {
            var blend = Vector.Create(upper[x..]) * upperLeft + Vector.Create(upper[(x + 1)..]) * upperRight
                + Vector.Create(lower[x..]) * lowerLeft + Vector.Create(lower[(x + 1)..]) * lowerRight;
            blend.CopyTo(result[x..]);
        }
        for (; x < result.Length; x++)
            result[x] = upper[x] * upperLeft + upper[x + 1] * upperRight + lower[x] * lowerLeft + lower[x + 1] * lowerRight;
    }
}
