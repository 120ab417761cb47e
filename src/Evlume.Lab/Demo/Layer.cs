using System.Numerics;
using System.Numerics.Tensors;
using Evlume.Lab.Simulation;

namespace Evlume.Lab.Demo;

/// <summary>The light and cover of a picture at a point: red, green and blue multiplied by the cover, which is W.</summary>
internal delegate Vector4 Painting(float x, float y);

/// <summary>A painting sampled once, to be slid over others by fractions of a pixel. It repeats from left to right.</summary>
internal sealed class Layer
{
    // A row holds a plane for each channel and then one for the share of light let through.
    private readonly float[][] _rows;
    private readonly (bool IsClear, bool IsOpaque)[] _kinds;
    private readonly int _period, _stride, _width, _channels;

    /// <summary>Samples a painting.</summary>
    /// <param name="painting">In its own units.</param>
    /// <param name="period">Its width in those units.</param>
    /// <param name="pixelsPerUnit">Its size on the sensor.</param>
    /// <param name="rows">How many rows of pixels to sample.</param>
    /// <param name="width">The sensor's columns.</param>
    /// <param name="channels">1 for grey, 3 for RGB.</param>
    public Layer(Painting painting, float period, float pixelsPerUnit, int rows, int width, int channels)
    {
        (_period, _width, _channels) = (Math.Max(1, (int)MathF.Round(period * pixelsPerUnit)), width, channels);
        (_stride, _rows, _kinds) = (_period + width + 1, new float[rows][], new (bool, bool)[rows]);
        Parallel.For(0, rows, y =>
        {
            var row = _rows[y] = new float[(channels + 1) * _stride];
            for (int x = 0; x < _period; x++)
            {
                var paint = painting(x * period / _period, y / pixelsPerUnit);
                for (int copy = x; copy < _stride; copy += _period)
                {
                    for (int channel = 0; channel < channels; channel++)
                        row[channel * _stride + copy] = Channel(paint, channel, channels);
                    row[channels * _stride + copy] = 1 - paint.W;
                }
            }
            var through = row.AsSpan(channels * _stride);
            _kinds[y] = (!through.ContainsAnyExcept(1), !through.ContainsAnyExcept(0));
        });
    }

    public static float Channel(Vector4 paint, int channel, int channels) =>
        channels == 1 ? Luminance.Of(paint.X, paint.Y, paint.Z) : paint[channel];

    /// <summary>Lays the layer's row that starts at a position, in pixels, over a row of the sensor.</summary>
    public void Cover(double left, double top, Span<float> planes)
    {
        left -= Math.Floor(left / _period) * _period;
        int column = Math.Min((int)left, _period - 1), upper = Math.Clamp((int)top, 0, _rows.Length - 2);
        if (_kinds[upper].IsClear && _kinds[upper + 1].IsClear)
            return;
        bool isOpaque = _kinds[upper].IsOpaque && _kinds[upper + 1].IsOpaque;
        Span<float> through = stackalloc float[_width], light = stackalloc float[_width];
        if (!isOpaque)
            Shift(_channels, through);
        for (int channel = 0; channel < _channels; channel++)
        {
            var plane = planes.Slice(channel * _width, _width);
            Shift(channel, isOpaque ? plane : light);
            if (!isOpaque)
                TensorPrimitives.MultiplyAdd(plane, through, light, plane);
        }

        void Shift(int plane, Span<float> result) => Bilinear.Shift(
            _rows[upper].AsSpan(plane * _stride + column), _rows[upper + 1].AsSpan(plane * _stride + column),
            (float)(left - column), (float)Math.Clamp(top - upper, 0, 1), result);
    }
}
