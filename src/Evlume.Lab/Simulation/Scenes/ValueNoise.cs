namespace Evlume.Lab.Simulation;

/// <summary>Smooth random patterns from -1 to 1 that depend on nothing but their arguments.</summary>
internal static class ValueNoise
{
    /// <summary>An unrelated value for each cell of a grid.</summary>
    public static float Cell(int x, int y, int seed)
    {
        uint hash = (uint)x * 0x9E3779B1 + (uint)y * 0x85EBCA77 + (uint)seed * 0xC2B2AE3D;
        hash = (hash ^ (hash >> 15)) * 0x2C1B3C6D;
        hash = (hash ^ (hash >> 12)) * 0x297A2D39;
        return (int)(hash ^ (hash >> 15)) / (float)int.MaxValue;
    }

    /// <summary>Features one unit wide. The pattern repeats after <paramref name="period"/> units, a power of two.</summary>
    public static float Smooth(float x, float y, int seed, int period = 1 << 20)
    {
        int left = (int)MathF.Floor(x), top = (int)MathF.Floor(y), mask = period - 1;
        float across = Ease(x - left), down = Ease(y - top);
        return float.Lerp(Along(top & mask), Along((top + 1) & mask), down);

        float Along(int row) => float.Lerp(Cell(left & mask, row, seed), Cell((left + 1) & mask, row, seed), across);

        static float Ease(float share) => share * share * (3 - 2 * share);
    }

    /// <summary>Octaves of <see cref="Smooth"/>, each half as wide and half as strong as the one before.</summary>
    public static float Fractal(float x, float y, int octaves, int seed)
    {
        float sum = 0;
        for (int octave = 0, scale = 1; octave < octaves; octave++, scale *= 2)
            sum += Smooth(x * scale, y * scale, seed + octave) / (2 * scale);
        return sum;
    }
}
