using System.Runtime.CompilerServices;
using Evlume.Motion;
using Evlume.Planes;
using Evlume.Streaming;
using Evlume.Threading;

namespace Evlume.Colour;

/// <summary>
/// Gives a filtered luminance the colour of the RGB frames around it. Light beyond what the frames hold goes mostly to
/// their clipped channels, in the tint of the surroundings: a blown-out blue sky stays blue, and a white one may turn blue.
/// </summary>
internal sealed class Colouriser(int width, int height, FrameSensor sensor, Workers workers)
{
    // Keeps the colour of black defined, and its noise from being magnified. A share of white.
    private const float Pedestal = 0.01f;

    // The share of extra light that an unclipped channel gets beside a clipped one.
    private const float UnclippedShare = 0.15f;

    private readonly List<Keyframe> _keys = [];
    private ColourFrame _before = new(width, height), _after = new(width, height);

    // The last frame that is no longer in the list, which stands in for blanks.
    private Keyframe? _held;

    public void Push(Keyframe key) => _keys.Add(key);

    /// <summary>Forgets what no image from this time on needs.</summary>
    public void DropBefore(long timeUs)
    {
        while (_keys.Count > 2 && _keys[1].TimeUs <= timeUs)
        {
            _held = _keys[0].Frame is null ? _held : _keys[0];
            _keys.RemoveAt(0);
        }
    }

    /// <summary>Colours an image, and its deviation in proportion.</summary>
    /// <param name="timeUs">The image's time.</param>
    /// <param name="flow">The motion between the keyframes around that time, if known.</param>
    /// <param name="luminance">The filter's image.</param>
    /// <param name="deviation">Its standard deviation, if <paramref name="into"/> has room for one.</param>
    /// <param name="into">The result.</param>
    public void Colour(long timeUs, Flow? flow, Plane luminance, Plane? deviation, OutputImage into)
    {
        DropBefore(timeUs);
        Keyframe? from = _keys[0].Frame is null ? _held : _keys[0], to = _keys[1].Frame is null ? null : _keys[1];
        if (from is null && to is null)
        {
            workers.ForRows(width, height, (first, end) => WriteGrey(first, end, luminance, deviation, into));
            return;
        }
        if (ReferenceEquals(_after.Key, from ?? to))
            (_before, _after) = (_after, _before);
        if (!ReferenceEquals(_before.Key, from ?? to))
            _before.Load(from ?? to!, sensor, workers);
        if (from is not null && to is not null && !ReferenceEquals(_after.Key, to))
            _after.Load(to, sensor, workers);

        float share = Math.Clamp((float)(timeUs - _keys[0].TimeUs) / (_keys[1].TimeUs - _keys[0].TimeUs), 0, 1);
        // A frame is moved along the flow only from its own end of the interval.
        var early = new Source(_before, _keys[0].Frame is not null ? -share : from is null ? 1 - share : 0);
        var late = from is null || to is null ? early : new Source(_after, 1 - share);
        workers.ForRows(width, height,
            (first, end) => ColourRows(first, end, early, late, share, flow, luminance, deviation, into));
    }

    private static void WriteGrey(int first, int end, Plane luminance, Plane? deviation, OutputImage into)
    {
        for (int y = first; y < end; y++)
        {
            RasterRows.Write(luminance[y], luminance[y], luminance[y], into.Raster, y);
            if (deviation is not null)
                RasterRows.Write(deviation[y], deviation[y], deviation[y], into.DeviationRaster!, y);
        }
    }

    private void ColourRows(int first, int end, Source early, Source late, float share,
        Flow? flow, Plane luminance, Plane? deviation, OutputImage into)
    {
        int stride = luminance.Stride;
        Row u = new(stackalloc float[stride]), v = new(stackalloc float[stride]), scratch = new(stackalloc float[stride]);
        Span<float> colours = stackalloc float[3 * stride], gains = stackalloc float[3 * stride];
        Row red = new(colours), green = new(colours[stride..]), blue = new(colours[(2 * stride)..]);
        Row redGain = new(gains), greenGain = new(gains[stride..]), blueGain = new(gains[(2 * stride)..]);
        Wide white = float.Lerp(early.Frame.White, late.Frame.White, share), pedestal = Pedestal * white;
        for (int y = first; y < end; y++)
        {
            flow?.ReadRow(y, u, v);
            for (int channel = 0; channel < 3; channel++)
            {
                Row colour = new(colours[(channel * stride)..]), tint = new(gains[(channel * stride)..]);
                Warp.Linear(early.Frame.Channels[channel], y, u, v, early.Move, colour);
                Warp.Linear(late.Frame.Channels[channel], y, u, v, late.Move, scratch);
                Blend(colour, scratch, share);
                early.Frame.Tint[channel].ReadRow(y, tint);
                late.Frame.Tint[channel].ReadRow(y, scratch);
                Blend(tint, scratch, share);
            }

            Row target = luminance[y];
            for (int x = 0; x < width; x += Wide.Count)
            {
                Wide missing = target[x] - (Luminance.Red * red[x] + Luminance.Green * green[x] + Luminance.Blue * blue[x]);
                Wide r = Gain(red[x], redGain[x], white, pedestal, missing);
                Wide g = Gain(green[x], greenGain[x], white, pedestal, missing);
                Wide b = Gain(blue[x], blueGain[x], white, pedestal, missing);
                Wide unit = 1 / (Luminance.Red * r + Luminance.Green * g + Luminance.Blue * b);
                red[x] = Wide.Max(Wide.MultiplyAdd(redGain[x] = r * unit, missing, red[x]), 0);
                green[x] = Wide.Max(Wide.MultiplyAdd(greenGain[x] = g * unit, missing, green[x]), 0);
                blue[x] = Wide.Max(Wide.MultiplyAdd(blueGain[x] = b * unit, missing, blue[x]), 0);
            }
            RasterRows.Write(red, green, blue, into.Raster, y);
            if (deviation is null)
                continue;
            Row spread = deviation[y];
            for (int x = 0; x < width; x += Wide.Count)
            {
                redGain[x] *= spread[x];
                greenGain[x] *= spread[x];
                blueGain[x] *= spread[x];
            }
            RasterRows.Write(redGain, greenGain, blueGain, into.DeviationRaster!, y);
        }
    }

    private void Blend(Row values, Row others, float share)
    {
        for (int x = 0; x < width; x += Wide.Count)
            values[x] = Wide.Lerp(values[x], others[x], share);
    }

    /// <summary>A channel's claim on the missing luminance, before the three claims are normalised.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Wide Gain(Wide value, Wide tint, Wide white, Wide pedestal, Wide missing)
    {
        Wide clipped = Wide.Select(missing > 0, Wide.Saturate(10 * value / white - 9), 0);
        return (value + pedestal) * Wide.Lerp(UnclippedShare, tint, clipped);
    }

    /// <summary>A frame, and the multiple of the flow at which an output pixel finds its colour there.</summary>
    private readonly record struct Source(ColourFrame Frame, float Move);
}
