using System.Numerics;

namespace Evlume.Lab.Demo;

/// <summary>Draws with signed distances, which are negative inside a shape. Edges are one pixel soft.</summary>
/// <param name="PixelsPerUnit">The drawing's size on the sensor.</param>
internal readonly record struct Brush(float PixelsPerUnit)
{
    public static float Disc(float x, float y, float radius) => MathF.Sqrt(x * x + y * y) - radius;

    /// <summary>A rectangle around the origin, with rounded corners.</summary>
    public static float Box(float x, float y, float halfWidth, float halfHeight, float rounding = 0)
    {
        float across = MathF.Abs(x) - halfWidth + rounding, down = MathF.Abs(y) - halfHeight + rounding;
        return Disc(MathF.Max(across, 0), MathF.Max(down, 0), rounding) + MathF.Min(MathF.Max(across, down), 0);
    }

    /// <summary>A line through points given as x, y, x, y and so on.</summary>
    public static float Stroke(float x, float y, ReadOnlySpan<float> points)
    {
        float nearest = float.MaxValue;
        for (int i = 0; i + 3 < points.Length; i += 2)
        {
            Vector2 from = new(points[i], points[i + 1]), along = new Vector2(points[i + 2], points[i + 3]) - from;
            Vector2 to = new Vector2(x, y) - from;
            nearest = MathF.Min(nearest, (to - along * Math.Clamp(Vector2.Dot(to, along) / along.LengthSquared(), 0, 1)).Length());
        }
        return nearest;
    }

    /// <summary>The offset from the nearest multiple of a period.</summary>
    public static float Repeat(float position, float period) => position - period * MathF.Round(position / period);

    /// <summary>From 0 at one value to 1 at another.</summary>
    public static float Ramp(float value, float zero, float one) => Math.Clamp((value - zero) / (one - zero), 0, 1);

    /// <summary>The share of a pixel that a shape covers.</summary>
    public float Inside(float distance) => Math.Clamp(0.5f - distance * PixelsPerUnit / 1.2f, 0, 1);

    public void Fill(ref Vector4 canvas, float distance, Vector3 light) =>
        canvas = Vector4.Lerp(canvas, new(light, 1), Inside(distance));
}
