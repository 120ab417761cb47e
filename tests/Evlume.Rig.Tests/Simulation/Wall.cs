using Evlume.Lab.Simulation;

namespace Evlume.Rig.Tests;

/// <summary>
/// A painted wall, finer than either camera's pixels, that a hand-held rig sweeps over. Its unit is the event pixel.
/// </summary>
internal sealed class Wall(Raster paint, double speed = 1)
{
    private const int TexelsPerUnit = 4;

    private static readonly Lazy<Raster> Patches = new(() => Paint(0.03, 0.95));

    public static Wall Ordinary => new(Patches.Value);

    public static Wall Still => new(Patches.Value, speed: 0);

    /// <summary>Patches with sharp edges, shading and fine grain, between two intensities.</summary>
    public static Raster Paint(double darkest, double brightest, int seed = 0)
    {
        var paint = new Raster(1024, 1024);
        for (int i = 0; i < paint.Values.Length; i++)
        {
            float x = i % 1024, y = i / 1024;
            float patches = Math.Clamp(25 * (Noise(64, 1) + 0.4f * Noise(16, 2)), -1, 1);
            float shade = 0.5f + 0.15f * patches + 0.3f * Noise(128, 3) + 0.1f * Noise(32, 4) + 0.05f * Noise(4, 5);
            paint.Values[i] = (float)(darkest * Math.Pow(brightest / darkest, Math.Clamp(shade, 0, 1)));

            float Noise(int size, int layer) => ValueNoise.Smooth(x / size, y / size, 8 * seed + layer, 1024 / size);
        }
        return paint;
    }

    /// <summary>What a camera sees, given where each of its pixels looks and how wide one is.</summary>
    public Scene SeenBy(GridSize size, Func<Position, Position> toWall, double pixelWidth, long durationUs) =>
        new View(Averaged(paint, pixelWidth * TexelsPerUnit), speed, size, toWall, durationUs);

    /// <summary>The mean over a square of a width that need not be whole, as a pixel gathers it.</summary>
    private static Raster Averaged(Raster image, double width)
    {
        int reach = (int)(width / 2 + 0.5);
        float[] weights = [.. Enumerable.Range(-reach, 2 * reach + 1)
            .Select(i => (float)((Math.Min(i + 0.5, width / 2) - Math.Max(i - 0.5, -width / 2)) / width))];
        for (int pass = 0; pass < 2; pass++)
        {
            var turned = new Raster(image.Height, image.Width);
            for (int y = 0; y < image.Height; y++)
            {
                for (int x = 0; x < image.Width; x++)
                {
                    for (int i = 0; i < weights.Length; i++)
                        turned.Values[x * image.Height + y] += weights[i]
                            * image.Values[y * image.Width + ((x + i - reach) & (image.Width - 1))];
                }
            }
            image = turned;
        }
        return image;
    }

    /// <remarks>The paint's sides are powers of two, and it repeats.</remarks>
    private sealed class View(Raster paint, double speed, GridSize size, Func<Position, Position> toWall, long durationUs)
        : ComputedScene(size.Width, size.Height, 1, durationUs)
    {
        private readonly Position[] _looks =
            [.. Enumerable.Range(0, size.Width * size.Height).Select(i => toWall(new(i % size.Width, i / size.Width)))];

        public override long StepUs => 2000;

        protected override void RenderRow(double seconds, int y, Span<float> planes)
        {
            // Periods with no common multiple, so that the motion never repeats.
            double left = 1024 + speed * (11 * Math.Sin(5.3 * seconds) + 4 * Math.Sin(12.7 * seconds + 1));
            double top = 1024 + speed * (8 * Math.Sin(4.1 * seconds + 2) + 3 * Math.Sin(15.9 * seconds));
            var (values, width, height) = (paint.Values, paint.Width, paint.Height);
            for (int x = 0; x < Width; x++)
            {
                double u = (_looks[y * Width + x].X + left) * TexelsPerUnit, v = (_looks[y * Width + x].Y + top) * TexelsPerUnit;
                int column = (int)u & (width - 1), next = (column + 1) & (width - 1);
                int upper = ((int)v & (height - 1)) * width, lower = (((int)v + 1) & (height - 1)) * width;
                float across = (float)(u - (int)u);
                planes[x] = float.Lerp(
                    float.Lerp(values[upper + column], values[upper + next], across),
                    float.Lerp(values[lower + column], values[lower + next], across),
                    (float)(v - (int)v));
            }
        }
    }
}
