using System.Numerics;
using Evlume.Lab.Simulation;
using static Evlume.Lab.Demo.Brush;

namespace Evlume.Lab.Demo;

/// <summary>What lies outside, in full sun. The sky and the mountains are all brighter than the frames' white.</summary>
internal sealed class Landscape(Brush brush)
{
    public const float Period = 960, MillX = 372, MillY = 128, SailLength = 44;

    public Vector4 Sky(float x, float y)
    {
        float fromSun = Disc(x - 98, y - 66, 0);
        var light = Vector3.Lerp(new(1.05f, 1.2f, 1.6f), new(3.4f, 3.2f, 2.8f), Ramp(y, 55, 135))
            + new Vector3(3, 2.5f, 1.6f) * MathF.Exp(-fromSun / 26);
        float cloud = Cloud(x, y), lit = Ramp(cloud - Cloud(x + 2, y - 4), -0.12f, 0.12f);
        var canvas = new Vector4(
            Vector3.Lerp(light, Vector3.Lerp(new(2.6f), new(6.5f, 6.2f, 5.6f), lit), Ramp(cloud, 0.1f, 0.2f)), 1);
        brush.Fill(ref canvas, fromSun - 13, new(8, 7.8f, 7));
        Mountains(ref canvas, x, y);
        Balloon(ref canvas, x - 296, y - 72, 19);
        Balloon(ref canvas, x - 160, y - 84, 13);
        Balloon(ref canvas, x - 474, y - 80, 10);
        return canvas;
    }

    public Vector4 Fields(float x, float y)
    {
        var canvas = Vector4.Zero;
        for (int row = 0; row < 3; row++)
        {
            float wave = MathF.Tau * x / Period;
            float crest = 168 + 16 * row + 6 * MathF.Sin((4 + row) * wave + 2 * row) + 2 * MathF.Sin(11 * wave);
            var green = new Vector3(0.55f, 0.72f, 0.3f) * MathF.Pow(0.7f, row);
            brush.Fill(ref canvas, crest - y, green * (1 + 0.5f * ValueNoise.Fractal(x / 24, y / 4, 3, row)));
            float tree = ValueNoise.Cell((int)MathF.Round(x / 12), row, 5), height = 9 + 3 * row + 8 * tree;
            if (tree > 0.2f)
                brush.Fill(
                    ref canvas, MathF.Max(MathF.Abs(Repeat(x, 12)) - 0.27f * (y - crest + height), y - crest - 2), green * 0.3f);
        }
        float across = x - MillX, down = y - MillY;
        var wall = new Vector3(0.95f, 0.85f, 0.7f) * (0.7f - 0.035f * across);
        brush.Fill(ref canvas, MathF.Max(MathF.Abs(across) - 7 - 0.12f * down, MathF.Abs(down - 27) - 27), wall);
        brush.Fill(ref canvas, MathF.Max(Disc(across, down - 2, 10), down - 3), new(0.35f, 0.12f, 0.08f));
        brush.Fill(ref canvas, MathF.Min(Box(across, down - 22, 2, 3, 1), Box(across, down - 40, 2.5f, 5, 2)), new(0.08f));
        return canvas;
    }

    /// <summary>The mill's four lattice sails, around the origin.</summary>
    public Vector4 Sails(float x, float y)
    {
        (x, y) = MathF.Abs(x) > MathF.Abs(y) ? (x, y) : (y, -x);
        (x, y) = x < 0 ? (-x, -y) : (x, y);
        var canvas = Vector4.Zero;
        if (y is < -3 or > 11)
            return canvas;
        float cloth = Box(x - 26, y - 4.5f, 16, 4.5f);
        brush.Fill(ref canvas, cloth, new(0.9f, 0.8f, 0.65f));
        brush.Fill(ref canvas, MathF.Min(Box(x - 21, y, 21, 1.1f), MathF.Max(cloth, MathF.Abs(Repeat(x, 6)) - 0.7f)),
            new(0.22f, 0.13f, 0.08f));
        return canvas;
    }

    private static float Cloud(float x, float y) => ValueNoise.Fractal(x / 70, y / 22, 4, 11);

    private void Mountains(ref Vector4 canvas, float x, float y)
    {
        float ridge = 104 + 95 * MathF.Abs(ValueNoise.Fractal(x / 75, 0.5f, 5, 23));
        if (y < ridge - 2)
            return;
        float gullies = ValueNoise.Fractal(x / 11 + y / 30, y / 19, 3, 31);
        float snow = Ramp(y + 50 * gullies, 126, 122) * Ramp(y - ridge, 1.5f, 4);
        var rock = Vector3.Lerp(new Vector3(1.05f, 1.1f, 1.25f), new(1.5f), Ramp(y, 145, 185)) * (1.1f + 0.4f * gullies);
        brush.Fill(ref canvas, 0.7f * (ridge - y), Vector3.Lerp(rock, new Vector3(5.5f - 2 * Ramp(gullies, -0.05f, 0.05f)), snow));
    }

    private void Balloon(ref Vector4 canvas, float x, float y, float radius)
    {
        (x, y) = (x / radius, y / radius);
        if (MathF.Abs(x) > 1.5f || MathF.Abs(y) > 2.5f)
            return;
        float envelope = MathF.Min(Disc(x, y, 1), MathF.Max(0.77f * MathF.Abs(x) + 0.64f * y - 1, MathF.Abs(y - 0.98f) - 0.34f));
        float halfWidth = y < 0.64f ? MathF.Sqrt(MathF.Max(0.05f, 1 - y * y)) : MathF.Max(0.2f, 1.3f - 0.83f * y);
        float stripe = brush.Inside(radius * halfWidth * (MathF.Abs(Repeat(x / halfWidth, 0.7f)) - 0.175f));
        brush.Fill(ref canvas, radius * envelope, Vector3.Lerp(new(4.6f, 4.2f, 3.2f), new(1.5f, 1.02f, 1), stripe));
        brush.Fill(ref canvas, radius * Box(x, y - 1.62f, 0.17f, 0.14f), new(1));
    }
}
