using System.Runtime.CompilerServices;

namespace Evlume.Planes;

/// <summary>Neighbourhood means, one output row at a time. Edges repeat.</summary>
internal static class Stencils
{
    /// <summary>The mean over 3x3 pixels.</summary>
    public static void Box3(Plane plane, int y, Row into) => Separable3(plane, y, 1f / 3, into);

    /// <summary>The 3x3 binomial blur, which is a Gaussian of 0.7 pixels.</summary>
    public static void Blur(Plane plane, int y, Row into) => Separable3(plane, y, 0.25f, into);

    /// <summary>The mean over 5x5 pixels.</summary>
    [SkipLocalsInit]
    public static void Box5(Plane plane, int y, Row into)
    {
        int width = plane.Width;
        Row columns = new(stackalloc float[plane.Stride]);
        Row a = plane[y - 2], b = plane[y - 1], c = plane[y], d = plane[y + 1], e = plane[y + 2];
        for (int x = 0; x < width; x += Wide.Count)
            columns[x] = a[x] + b[x] + c[x] + (d[x] + e[x]);
        columns.ExtendEdges(width);
        for (int x = 0; x < width; x += Wide.Count)
            into[x] = (columns[x - 2] + columns[x - 1] + columns[x] + (columns[x + 1] + columns[x + 2])) * (1f / 25);
    }

    [SkipLocalsInit]
    private static void Separable3(Plane plane, int y, float side, Row into)
    {
        int width = plane.Width;
        Wide outer = side, centre = 1 - 2 * side;
        Row columns = new(stackalloc float[plane.Stride]);
        Row above = plane[y - 1], here = plane[y], below = plane[y + 1];
        for (int x = 0; x < width; x += Wide.Count)
            columns[x] = Wide.MultiplyAdd(above[x] + below[x], outer, here[x] * centre);
        columns.ExtendEdges(width);
        for (int x = 0; x < width; x += Wide.Count)
            into[x] = Wide.MultiplyAdd(columns[x - 1] + columns[x + 1], outer, columns[x] * centre);
    }
}
