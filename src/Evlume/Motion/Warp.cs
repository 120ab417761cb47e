using System.Numerics;
using System.Runtime.CompilerServices;
using Evlume.Planes;
using Plane = Evlume.Planes.Plane;

namespace Evlume.Motion;

/// <summary>
/// Samples a plane at displaced positions: output pixel (x, y) comes from (x + gain u, y + gain v). The source's edges
/// must be extended. Motion is smooth, so a vector's pixels mostly share one whole-pixel displacement and plain loads
/// serve where gathers would be slow; a vector that mixes several is done once for each.
/// </summary>
internal static class Warp
{
    private interface IKernel
    {
        static abstract Wide Sample(Plane source, int x, int y, Wide shareX, Wide shareY);
    }

    public static void Linear(Plane source, int y, Row u, Row v, float gain, Row into) =>
        Sample<Bilinear>(source, y, u, v, gain, into);

    /// <summary>Keeps fine detail, which linear interpolation would wear down a little at every frame.</summary>
    public static void Cubic(Plane source, int y, Row u, Row v, float gain, Row into) =>
        Sample<Bicubic>(source, y, u, v, gain, into);

    /// <summary>1 where the displaced position lies on the plane, falling to 0 a pixel outside it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide Coverage(int x, int y, Wide u, Wide v, int width, int height)
    {
        Wide column = Wide.Indices + x + u, row = v + y;
        return Wide.Saturate(Wide.Min(Wide.Min(column + 1, width - column), Wide.Min(row + 1, height - row)));
    }

    private static void Sample<TKernel>(Plane source, int y, Row u, Row v, float gain, Row into)
        where TKernel : struct, IKernel
    {
        int width = source.Width;
        Wide lastColumn = width - 1, lastRow = source.Height - 1, scale = gain;
        for (int x = 0; x < width; x += Wide.Count)
        {
            Wide columns = Wide.Indices + x;
            var done = columns > lastColumn;
            Wide column = Wide.Clamp(Wide.MultiplyAdd(u[x], scale, columns), 0, lastColumn), left = Wide.Floor(column);
            Wide row = Wide.Clamp(Wide.MultiplyAdd(v[x], scale, y), 0, lastRow), top = Wide.Floor(row);
            var starts = Vector.ConvertToInt32Native((left - Wide.Indices).Lanes);
            var tops = Vector.ConvertToInt32Native(top.Lanes);

            // The integer clamps keep even a displacement that is not a number inside the plane.
            Wide result = TKernel.Sample(source, Math.Clamp(starts[0], -Wide.Count, width), tops[0], column - left, row - top);
            done |= Vector.Equals(starts, new(starts[0])) & Vector.Equals(tops, new(tops[0]));
            for (int lane; (lane = Vector.IndexOf(done, 0)) >= 0;)
            {
                var alike = Vector.Equals(starts, new(starts[lane])) & Vector.Equals(tops, new(tops[lane]));
                Wide sampled = TKernel.Sample(source, Math.Clamp(starts[lane], -Wide.Count, width),
                    tops[lane], column - left, row - top);
                result = Wide.Select(alike, sampled, result);
                done |= alike;
            }
            into[x] = result;
        }
    }

    private readonly struct Bilinear : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Wide Sample(Plane source, int x, int y, Wide shareX, Wide shareY)
        {
            Row upper = source[y], lower = source[y + 1];
            return Wide.Lerp(Wide.Lerp(upper[x], upper[x + 1], shareX), Wide.Lerp(lower[x], lower[x + 1], shareX), shareY);
        }
    }

    private readonly struct Bicubic : IKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Wide Sample(Plane source, int x, int y, Wide shareX, Wide shareY)
        {
            Taps across = new(shareX), down = new(shareY);
            return down.Apply(across.Apply(source[y - 1], x), across.Apply(source[y], x),
                across.Apply(source[y + 1], x), across.Apply(source[y + 2], x));
        }
    }

    /// <summary>The Catmull-Rom weights of the four samples around a position.</summary>
    private readonly struct Taps
    {
        private readonly Wide _a, _b, _c, _d;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Taps(Wide t)
        {
            Wide rest = 1 - t, bulge = -0.5f * t * rest;
            _a = bulge * rest;
            _d = bulge * t;
            _c = t + _a - 2 * _d;
            _b = rest + _d - 2 * _a;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Wide Apply(Row row, int x) => Apply(row[x - 1], row[x], row[x + 1], row[x + 2]);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Wide Apply(Wide a, Wide b, Wide c, Wide d) => Wide.MultiplyAdd(a, _a, b * _b) + Wide.MultiplyAdd(c, _c, d * _d);
    }
}
