using System.Numerics;
using Evlume.Lab.Simulation;
using static Evlume.Lab.Demo.Brush;

namespace Evlume.Lab.Demo;

/// <summary>What is near: a train that the frames blur, and the dark arcade that the camera moves along.</summary>
internal sealed class Foreground(Brush brush)
{
    public const float CarriageLength = 200, Bay = 190;

    private const float FloorY = 240, SpringY = 112, ArchRadius = 78;

    public Vector4 Train(float x, float y)
    {
        var canvas = Vector4.Zero;
        if (y < 180)
            return canvas;
        Vector3 cream = new(0.92f, 0.85f, 0.68f), iron = new(0.04f);
        x = Repeat(x, CarriageLength);
        brush.Fill(ref canvas, 233 - y, new(0.25f, 0.23f, 0.2f));
        brush.Fill(ref canvas, MathF.Abs(y - 208) - 14, iron);
        float wheel = Disc(MathF.Abs(MathF.Abs(x) - 66) - 9, y - 227, 6.5f);
        brush.Fill(ref canvas, wheel, iron);
        brush.Fill(ref canvas, wheel + 4, cream / 2);
        float body = Box(x, y - 205, 96, 20, 6);
        brush.Fill(ref canvas, body, new Vector3(0.5f, 0.07f, 0.05f) * (1.2f - 0.5f * Ramp(y, 190, 225)));
        brush.Fill(ref canvas, MathF.Max(body, MathF.Min(y - 190, MathF.Abs(y - 220) - 0.8f)), cream * 0.7f);
        float window = Box(MathF.Abs(MathF.Abs(x) - 72) - 9, y - 203, 6.5f, 8, 2);
        brush.Fill(ref canvas, window, cream);
        brush.Fill(ref canvas, window + 1.5f, new(0.04f, 0.07f, 0.1f));
        brush.Fill(ref canvas, 4.2f * Lettering.Distance("EVLUME", (x + 48) / 4.2f, (y - 196.5f) / 4.2f), cream);
        return canvas;
    }

    public Vector4 Arcade(float x, float y)
    {
        x = Repeat(x, Bay);
        float opening = MathF.Max(Disc(x, MathF.Min(y - SpringY, 0), ArchRadius), y - FloorY);
        float fromPier = Bay / 2 - MathF.Abs(x), capital = Box(fromPier, y - SpringY - 4, Bay / 2 - ArchRadius + 4, 4, 1);
        float stone = y < SpringY && opening < 15
            ? Masonry(MathF.Atan2(x, SpringY - y) * 86, opening, 14, 15)
            : Masonry(x, y, Bay / 8, 11);
        var light = new Vector3(1.25f, 0.95f, 0.7f) * (0.045f + 0.12f * MathF.Exp(-MathF.Max(opening, 0) / 7));
        var canvas = Vector4.Zero;
        brush.Fill(ref canvas, -opening, light * stone * (1 + 0.5f * ValueNoise.Fractal(x / 5, y / 5, 2, 41)));
        brush.Fill(ref canvas, capital, light * (1.5f - 0.9f * Ramp(y, SpringY + 3, SpringY + 6)));
        return canvas;
    }

    private float Masonry(float along, float up, float length, float height)
    {
        int course = (int)MathF.Floor(up / height);
        along += (course & 1) * length / 2;
        float joint = MathF.Min(MathF.Abs(Repeat(along, length)), MathF.Abs(Repeat(up, height))) - 0.8f;
        return float.Lerp(1 + 0.4f * ValueNoise.Cell((int)MathF.Floor(along / length) & 7, course, 43), 0.25f, brush.Inside(joint));
    }
}
