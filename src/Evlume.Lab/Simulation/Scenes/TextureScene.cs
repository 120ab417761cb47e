namespace Evlume.Lab.Simulation;

/// <summary>
/// A camera circling over an endless texture of soft shading and sharp edges. Every pixel sees motion in every direction,
/// and the event rate is steady and nearly proportional to the speed.
/// </summary>
internal sealed class TextureScene : ComputedScene
{
    /// <summary>The speed at which <see cref="SimulationOptions.Vga"/> gives about 12 million events a second at 640x480.</summary>
    public const double BenchmarkSpeed = 186;

    private const int Period = 256;
    private const double Radius = 70;

    private readonly float[][] _rows;
    private readonly double _speed;

    /// <summary>Paints the texture.</summary>
    /// <param name="width">Columns.</param>
    /// <param name="height">Rows.</param>
    /// <param name="durationUs">How long the scene lasts.</param>
    /// <param name="speed">Pixels a second; 0 keeps the camera still.</param>
    /// <param name="channels">1 for grey, 3 for RGB.</param>
    /// <param name="darkest">The least intensity.</param>
    /// <param name="brightest">The greatest intensity; above 1 the frames clip.</param>
    /// <param name="seed">Chooses the texture.</param>
    public TextureScene(
        int width, int height, long durationUs, double speed = BenchmarkSpeed, int channels = 1,
        float darkest = 0.02f, float brightest = 3, int seed = 1)
        : base(width, height, channels, durationUs)
    {
        _speed = speed;
        _rows = new float[Period * channels][];
        for (int i = 0; i < _rows.Length; i++)
        {
            // A row runs on for a sensor's width past the period, so that no read has to wrap.
            var row = _rows[i] = new float[Period + width + 1];
            for (int x = 0; x < row.Length; x++)
            {
                row[x] = x >= Period
                    ? row[x - Period]
                    : darkest * MathF.Pow(brightest / darkest, Shade(x, i / channels, channels == 1 ? null : i % channels, seed));
            }
        }
    }

    public override long StepUs => StepForSpeed(_speed);

    protected override void RenderRow(double seconds, int y, Span<float> planes)
    {
        var (sin, cos) = Math.SinCos(0.5 + seconds * _speed / Radius);
        double left = Period + Radius * sin, top = Period + Radius * cos + y;
        int column = (int)left % Period, upper = (int)top % Period, lower = (upper + 1) % Period;
        for (int channel = 0; channel < Channels; channel++)
        {
            Bilinear.Shift(
                _rows[upper * Channels + channel].AsSpan(column), _rows[lower * Channels + channel].AsSpan(column),
                (float)(left - (int)left), (float)(top - (int)top), planes.Slice(channel * Width, Width));
        }
    }

    // From 0 at the darkest to 1 at the brightest.
    private static float Shade(int x, int y, int? channel, int seed)
    {
        float patches = Math.Clamp(12 * (Noise(32, 0) + 0.3f * Noise(8, 1)), -1, 1);
        float tint = channel is { } c ? 0.1f * Noise(32, 5 + c) : 0;
        return Math.Clamp(0.5f + 0.14f * patches + 0.28f * Noise(64, 2) + 0.12f * Noise(16, 3) + 0.06f * Noise(4, 4) + tint, 0, 1);

        float Noise(int size, int layer) => ValueNoise.Smooth((float)x / size, (float)y / size, 8 * seed + layer, Period / size);
    }
}
