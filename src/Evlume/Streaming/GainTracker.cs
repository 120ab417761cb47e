using Evlume.Planes;

namespace Evlume.Streaming;

/// <summary>Undoes jumps in the frames' brightness that neither the exposure time nor the events account for.</summary>
internal sealed class GainTracker(SensorLayout layout, Camera camera, FrameSensor sensor, EventStore events)
{
    /// <summary>Jumps of log intensity smaller than this are left alone: summing their estimates would only gather noise.</summary>
    public const float LeastJump = 0.02f;

    private const int Tile = 4, TilesWanted = 1500, LeastTiles = 30;
    private const float GreatestGain = 64;

    private readonly EventCursor _cursor = new(events, layout, layer: 0);
    private readonly List<float> _jumps = [];
    private Plane? _change;
    private Keyframe? _previous;
    private float _correction = 1;

    /// <summary>The keyframe with its scale corrected.</summary>
    public Keyframe Correct(Keyframe key)
    {
        key = key with { Scale = key.Scale * _correction };
        // The frames alone are cheap to compare, and nearly always show that nothing jumped.
        if (_previous is { Frame: not null } previous && key.Frame is not null && MathF.Abs(MedianJump(previous, key, null)) >= LeastJump)
        {
            float jump = MedianJump(previous, key, SumEvents(previous.TimeUs, key.TimeUs));
            if (MathF.Abs(jump) >= LeastJump)
            {
                float correction = Math.Clamp(_correction * MathF.Exp(-jump), 1 / GreatestGain, GreatestGain);
                correction = MathF.Abs(correction - 1) < LeastJump / 2 ? 1 : correction;
                (key, _correction) = (key with { Scale = key.Scale / _correction * correction }, correction);
            }
        }
        return _previous = key;
    }

    private Plane SumEvents(long fromUs, long toUs)
    {
        _change ??= layout.NewPlane();
        _change.Fill(0);
        float[] steps = camera.Steps;
        for (int band = 0; band < layout.Bands; band++)
        {
            _cursor.Skip(band, fromUs);
            Row change = _change[band * SensorLayout.BandRows];
            while (_cursor.Take(band, toUs, out var run, out _))
            {
                foreach (var e in run)
                    change.At(e.PixelWithin(layout.BandPixels)) += steps[e.Polarity];
            }
        }
        return _change;
    }

    /// <summary>The log ratio of a frame to the one before, carried forward by the events if given; 0 unless the tiles agree on it.</summary>
    private float MedianJump(Keyframe before, Keyframe after, Plane? change)
    {
        _jumps.Clear();
        int spacing = Math.Max(Tile, (int)MathF.Sqrt((float)layout.Width * layout.Height / (change is null ? TilesWanted / 8 : TilesWanted)));
        for (int y = 0; y + Tile <= layout.Height; y += spacing)
        {
            for (int x = 0; x + Tile <= layout.Width; x += spacing)
            {
                if (TileJump(before, after, change, x, y) is { } jump)
                    _jumps.Add(jump);
            }
        }
        if (_jumps.Count < LeastTiles)
            return 0;
        _jumps.Sort();
        // A change of gain moves every tile the same way. Motion moves them both ways, even if more one way than the other.
        float lower = _jumps[_jumps.Count / 5], upper = _jumps[^(_jumps.Count / 5)];
        return change is null || lower * upper > 0 ? _jumps[_jumps.Count / 2] : 0;
    }

    private float? TileJump(Keyframe before, Keyframe after, Plane? change, int left, int top)
    {
        float predicted = 0, seen = 0, dark = camera.DarkLevel;
        for (int y = top; y < top + Tile; y++)
        {
            for (int x = left; x < left + Tile; x++)
            {
                var (was, wasReading) = sensor.Read(before.Frame!, x << layout.Shift, y << layout.Shift);
                var (now, nowReading) = sensor.Read(after.Frame!, x << layout.Shift, y << layout.Shift);
                if (wasReading != Reading.Measured || nowReading != Reading.Measured)
                    return null;
                predicted += change is null ? was * before.Scale : (was * before.Scale + dark) * MathF.Exp(change[y].At(x)) - dark;
                seen += now * after.Scale;
            }
        }
        float darkest = Tile * Tile * 5 * camera.FrameNoise * after.Scale;
        return predicted > darkest && seen > darkest && float.IsFinite(predicted) ? MathF.Log(seen / predicted) : null;
    }
}
