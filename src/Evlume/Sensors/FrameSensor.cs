using System.Numerics;
using System.Runtime.CompilerServices;
using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume;

/// <summary>One row of a frame as the filters see it. The three rows are the caller's scratch.</summary>
internal readonly ref struct FrameRow
{
    /// <summary>Linear intensity in output units.</summary>
    public readonly Row Intensity;

    /// <summary>The paper's weighting function; 0 where the value is clipped or missing.</summary>
    public readonly Row Weight;

    /// <summary>1 where the light is at least the intensity, -1 where it is at most that, otherwise 0.</summary>
    public readonly Row Side;

    /// <param name="scratch">Three times <see cref="Planes.Plane.Stride"/> floats.</param>
    public FrameRow(Span<float> scratch)
    {
        int stride = scratch.Length / 3;
        Intensity = new(scratch);
        Weight = new(scratch[stride..]);
        Side = new(scratch[(2 * stride)..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<int> IsMissing(int x) => Weight[x] + Wide.Abs(Side[x]) < FrameSensor.LeastWeight / 2;
}

/// <summary>The frame camera's model: inverse response, weighting function and clip levels. RGB becomes luminance.</summary>
internal sealed class FrameSensor
{
    /// <summary>The weight of an unclipped value is never less, so that 0 can mean "not measured".</summary>
    public const float LeastWeight = 1e-3f;

    private readonly float[] _irradiance, _weight;
    private readonly int _low, _high;
    private readonly bool _isLinear;

    public FrameSensor(Camera camera, int fullScale)
    {
        _isLinear = camera.Response == ResponseCurve.Linear;
        (_low, _high) = ((int)MathF.Round(camera.ClipLow * fullScale), (int)MathF.Round(camera.ClipHigh * fullScale));
        (_irradiance, _weight) = (new float[fullScale + 1], new float[fullScale + 1]);
        for (int sample = 0; sample <= fullScale; sample++)
        {
            _irradiance[sample] = (float)camera.Response.Irradiance((double)sample / fullScale);
            _weight[sample] = Math.Max(LeastWeight, (float)camera.Response.Weight((double)sample / fullScale));
        }
    }

    /// <summary>The irradiance at which the frames clip to white.</summary>
    public float White => Irradiance(_high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Irradiance(int sample) => _irradiance[Math.Min(sample, _irradiance.Length - 1)];

    /// <summary>One pixel's irradiance, and what it says about the light.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (float Irradiance, Reading Reading) Read(Frame frame, int x, int y)
    {
        int pixel = y * frame.Width + x;
        var (irradiance, _, reading) = Decode(frame.Samples.Span.Slice(pixel * frame.Channels, frame.Channels));
        return (irradiance, frame.Readings.IsEmpty ? reading : frame.Readings.Span[pixel]);
    }

    /// <summary>Row y of one layer of a keyframe. A blank's pixels are all missing.</summary>
    public void Read(Keyframe key, SensorLayout layout, int layer, int y, FrameRow into)
    {
        int width = layout.Width;
        if (key.Frame is not { } frame)
        {
            for (int x = 0; x < width; x += Wide.Count)
                into.Intensity[x] = into.Weight[x] = into.Side[x] = 0;
            return;
        }
        if (_isLinear && frame.Channels == 1 && frame.Readings.IsEmpty && !layout.IsMosaic)
        {
            ReadLinearGrey(frame.Samples.Span.Slice(y * width, width), key.Scale / frame.FullScale, into);
            return;
        }

        var samples = frame.Samples.Span;
        var readings = frame.Readings.Span;
        int shift = layout.Shift, channels = frame.Channels, rowStart = Site(y, layer >> 1, shift, frame.Height) * frame.Width;
        for (int x = 0; x < width; x++)
        {
            int pixel = rowStart + Site(x, layer & 1, shift, frame.Width);
            var (irradiance, weight, reading) = Decode(samples.Slice(pixel * channels, channels));
            if (!readings.IsEmpty)
                reading = readings[pixel];
            into.Intensity.At(x) = irradiance * key.Scale;
            into.Weight.At(x) = reading == Reading.Measured ? weight : 0;
            into.Side.At(x) = reading == Reading.AtLeast ? 1 : reading == Reading.AtMost ? -1 : 0;
        }
    }

    /// <summary>A layer coordinate on the sensor. A mosaic of odd size repeats its last cell.</summary>
    private static int Site(int coordinate, int phase, int shift, int size)
    {
        int site = (coordinate << shift) + phase;
        return site < size ? site : Math.Max(0, site - 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (float Irradiance, float Weight, Reading Reading) Decode(ReadOnlySpan<ushort> pixel)
    {
        // One white channel makes the luminance a lower bound. One black channel hardly changes it, so all must be black.
        int greatest = pixel.Length == 1 ? pixel[0] : Math.Max(pixel[0], Math.Max(pixel[1], pixel[2]));
        float irradiance = pixel.Length == 1
            ? Irradiance(greatest)
            : Luminance.Of(Irradiance(pixel[0]), Irradiance(pixel[1]), Irradiance(pixel[2]));
        var reading = greatest >= _high ? Reading.AtLeast : greatest <= _low ? Reading.AtMost : Reading.Measured;
        return (irradiance, _weight[Math.Min(greatest, _weight.Length - 1)], reading);
    }

    private void ReadLinearGrey(ReadOnlySpan<ushort> samples, float scale, FrameRow into)
    {
        Row levels = into.Intensity;
        int x = 0;
        for (; x + 2 * Wide.Count <= samples.Length; x += 2 * Wide.Count)
        {
            Vector.Widen(new Vector<ushort>(samples[x..]), out var first, out var second);
            levels[x] = new(Vector.ConvertToSingle(Vector.AsVectorInt32(first)));
            levels[x + Wide.Count] = new(Vector.ConvertToSingle(Vector.AsVectorInt32(second)));
        }
        for (; x < samples.Length; x++)
            levels.At(x) = samples[x];
        levels.ExtendEdges(samples.Length);

        Wide low = _low + 0.5f, high = _high - 0.5f;
        for (x = 0; x < samples.Length; x += Wide.Count)
        {
            Wide level = levels[x], side = Wide.Select(level > high, 1, Wide.Select(level < low, -1, 0));
            into.Intensity[x] = level * scale;
            into.Weight[x] = 1 - Wide.Abs(side);
            into.Side[x] = side;
        }
    }
}
