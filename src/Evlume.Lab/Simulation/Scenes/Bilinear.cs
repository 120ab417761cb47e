using System.Numerics;
using System.Runtime.InteropServices;

namespace Evlume.Lab.Simulation;

/// <summary>Shifts a row of an image by a fraction of a pixel.</summary>
internal static class Bilinear
{
    /// <summary>Blends two rows, each at least one value longer than the result, at shares from 0 to 1 across and down.</summary>
    public static void Shift(ReadOnlySpan<float> upper, ReadOnlySpan<float> lower, float across, float down, Span<float> result)
    {
        float upperLeft = (1 - across) * (1 - down), upperRight = across * (1 - down);
        float lowerLeft = (1 - across) * down, lowerRight = across * down;
        ReadOnlySpan<Vector<float>> a = Wide(upper), b = Wide(upper[1..]), c = Wide(lower), d = Wide(lower[1..]);
        var blend = MemoryMarshal.Cast<float, Vector<float>>(result);
        for (int i = 0; i < blend.Length; i++)
            blend[i] = a[i] * upperLeft + b[i] * upperRight + c[i] * lowerLeft + d[i] * lowerRight;
        for (int x = blend.Length * Vector<float>.Count; x < result.Length; x++)
            result[x] = upper[x] * upperLeft + upper[x + 1] * upperRight + lower[x] * lowerLeft + lower[x + 1] * lowerRight;
    }

    private static ReadOnlySpan<Vector<float>> Wide(ReadOnlySpan<float> row) => MemoryMarshal.Cast<float, Vector<float>>(row);
}
