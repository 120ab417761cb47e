using Evlume.Planes;
using Evlume.Streaming;
using Evlume.Threading;

namespace Evlume.Colour;

/// <summary>An RGB keyframe in output units, with the colour that its blown-out regions are likely to have.</summary>
internal sealed class ColourFrame(int width, int height)
{
    // The tint is one colour for each 16x16 pixels.
    private const int TintOctaves = 4;

    public Keyframe? Key { get; private set; }

    /// <summary>Red, green and blue, with their edges extended.</summary>
    public Plane[] Channels { get; } = [new(width, height), new(width, height), new(width, height)];

    /// <summary>The colour of the bright, unclipped surroundings, at luminance 1; neutral where there are none.</summary>
    public SmoothField[] Tint { get; } = [new(width, height, TintOctaves),
        new(width, height, TintOctaves), new(width, height, TintOctaves)];

    /// <summary>The intensity at which a channel clips.</summary>
    public float White { get; private set; }

    // Tile sums of each channel over the pixels that hint at the tint, and those sums blurred once.
    private readonly Plane[] _hints = NewTiles(width, height), _blurred = NewTiles(width, height);

    public void Load(Keyframe key, FrameSensor sensor, Workers workers)
    {
        (Key, White) = (key, sensor.White * key.Scale);
        workers.For(_hints[0].Height, tileRow => LoadTileRow(tileRow, key.Frame!, key.Scale, sensor));
        int stride = _hints[0].Stride, tiles = _hints[0].Width;
        for (int channel = 0; channel < 3; channel++)
        {
            for (int y = 0; y < _hints[0].Height; y++)
                Stencils.Box3(_hints[channel], y, _blurred[channel][y]);
        }

        Row red = new(stackalloc float[stride]), green = new(stackalloc float[stride]), blue = new(stackalloc float[stride]);
        // Worth a few pixels of a tile: the pull towards neutral.
        Wide neutral = 8 * White;
        for (int y = 0; y < _hints[0].Height; y++)
        {
            Stencils.Box3(_blurred[0], y, red);
            Stencils.Box3(_blurred[1], y, green);
            Stencils.Box3(_blurred[2], y, blue);
            for (int x = 0; x < tiles; x += Wide.Count)
            {
                Wide luminance = Luminance.Red * red[x] + Luminance.Green * green[x] + Luminance.Blue * blue[x] + neutral;
                red[x] = (red[x] + neutral) / luminance;
                green[x] = (green[x] + neutral) / luminance;
                blue[x] = (blue[x] + neutral) / luminance;
            }
            Tint[0].SetRow(y, red);
            Tint[1].SetRow(y, green);
            Tint[2].SetRow(y, blue);
        }
    }

    private static Plane[] NewTiles(int width, int height) =>
        [.. Enumerable.Range(0, 3).Select(_ => new Plane(((width - 1) >> TintOctaves) + 1, ((height - 1) >> TintOctaves) + 1))];

    private void LoadTileRow(int tileRow, Frame frame, float scale, FrameSensor sensor)
    {
        Row hintRed = _hints[0][tileRow], hintGreen = _hints[1][tileRow], hintBlue = _hints[2][tileRow];
        foreach (var hints in _hints)
            hints[tileRow].Span(hints.Width).Clear();
        for (int y = tileRow << TintOctaves; y < Math.Min(height, (tileRow + 1) << TintOctaves); y++)
        {
            var samples = frame.Samples.Span.Slice(3 * y * width, 3 * width);
            Row red = Channels[0][y], green = Channels[1][y], blue = Channels[2][y];
            for (int x = 0; x < width; x++)
            {
                float r = red.At(x) = sensor.Irradiance(samples[3 * x]) * scale;
                float g = green.At(x) = sensor.Irradiance(samples[3 * x + 1]) * scale;
                float b = blue.At(x) = sensor.Irradiance(samples[3 * x + 2]) * scale;
                float greatest = MathF.Max(r, MathF.Max(g, b));
                if (greatest < White && greatest > 0.6f * White)
                {
                    hintRed.At(x >> TintOctaves) += r;
                    hintGreen.At(x >> TintOctaves) += g;
                    hintBlue.At(x >> TintOctaves) += b;
                }
            }
            red.ExtendEdges(width);
            green.ExtendEdges(width);
            blue.ExtendEdges(width);
        }
    }
}
