using Evlume.Planes;

namespace Evlume.Streaming;

/// <summary>Undoes jumps in the frames' brightness that neither the exposure time nor the events account for.</summary>
internal sealed class GainTracker(SensorLayout layout, Camera camera, FrameSensor sensor, EventStore events)
{
    private const int Tile = 4, BandsUsed = 5, TilesWanted = 800, LeastTiles = 30;

    private readonly EventCursor _cursor = new(events, layout, layer: 0);
    // A few bands, spread over the image, are enough to measure one number.
    private readonly int[] _bands = [.. Enumerable.Range(0, BandsUsed)
        .Select(i => (2 * i + 1) * layout.Bands / (2 * BandsUsed)).Distinct()];
    private readonly List<float> _jumps = [];
    private readonly GainCorrection _correction = new();
    private Plane? _change;
    private Keyframe? _previous;

    /// <summary>The first row of each row of tiles in those bands.</summary>
    private int[] TileTops => field ??= [.. _bands.SelectMany(band => Enumerable.Range(0, SensorLayout.BandRows / Tile)
        .Select(row => band * SensorLayout.BandRows + row * Tile)).Where(top => top + Tile <= layout.Height)];

    /// <summary>The keyframe with its scale corrected.</summary>
    public Keyframe Correct(Keyframe key)
    {
        if (_previous is { Frame: not null } previous && key.Frame is not null)
            _correction.Follow(FindStep(previous, key with { Scale = key.Scale * _correction.Factor }));
        return _previous = key with { Scale = key.Scale * _correction.Factor };
    }

    private GainStep? FindStep(Keyframe before, Keyframe after)
    {
        // The frames alone are cheap to compare, and nearly always show that nothing jumped.
        float seen = Compare(before, after, null)?.Jump ?? 0;
        if (!_correction.IsAlert && MathF.Abs(seen) < GainCorrection.LeastJump / 2)
            return null;
        return Compare(before, after, SumEvents(before.TimeUs, after.TimeUs)) is var (unexplained, isAgreed)
            ? new(seen, unexplained, isAgreed)
            : null;
    }

    private Plane SumEvents(long fromUs, long toUs)
    {
        _change ??= layout.NewPlane();
        float[] steps = camera.Steps;
        uint bandPixels = layout.BandPixels;
        foreach (int band in _bands)
        {
            var (first, end) = layout.RowsOf(band);
            _change.FillRows(first, end, 0);
            _cursor.Skip(band, fromUs);
            Row change = _change[first];
            while (_cursor.Take(band, toUs, out var run, out _))
            {
                foreach (var e in run)
                    change.At(e.PixelWithin(bandPixels)) += steps[e.Polarity];
            }
        }
        return _change;
    }

    /// <summary>
    /// The log ratio of a frame to the one before, carried forward by the events if given, and whether the tiles agree on
    /// it.
    /// </summary>
    private (float Jump, bool IsAgreed)? Compare(Keyframe before, Keyframe after, Plane? change)
    {
        _jumps.Clear();
        int spacing = Math.Max(Tile, layout.Width * TileTops.Length / (change is null ? TilesWanted / 4 : TilesWanted));
        foreach (int y in TileTops)
        {
            for (int x = 0; x + Tile <= layout.Width; x += spacing)
            {
                if (TileJump(before, after, change, x, y) is { } jump)
                    _jumps.Add(jump);
            }
        }
        if (_jumps.Count < LeastTiles)
            return null;
        _jumps.Sort();
        // A change of gain moves every tile the same way. Motion moves them both ways, even if more one way than the other.
        float lower = _jumps[_jumps.Count / 5], upper = _jumps[^(_jumps.Count / 5)];
        // The tiles' errors are skewed but cancel, so the median only says which are outliers.
        float middle = _jumps[_jumps.Count / 2];
        return (_jumps.Average(jump => Math.Clamp(jump, middle - 0.4f, middle + 0.4f)), lower * upper > 0);
    }

    /// <summary>In the logarithm, where the events' errors average out.</summary>
    private float? TileJump(Keyframe before, Keyframe after, Plane? change, int left, int top)
    {
        float unexplained = 0, sensitivity = 0, light = 0, dark = camera.DarkLevel;
        for (int y = top; y < top + Tile; y++)
        {
            for (int x = left; x < left + Tile; x++)
            {
                var (was, wasReading) = sensor.Read(before.Frame!, x << layout.Shift, y << layout.Shift);
                var (now, nowReading) = sensor.Read(after.Frame!, x << layout.Shift, y << layout.Shift);
                if (wasReading != Reading.Measured || nowReading != Reading.Measured)
                    return null;
                light += Math.Min(was, now);
                (was, now) = (was * before.Scale, now * after.Scale);
                unexplained += MathF.Log((now + dark) / (was + dark)) - (change is null ? 0 : change[y].At(x));
                // A gain scales the frame but not the dark level.
                sensitivity += (now + was) / (now + was + 2 * dark);
            }
        }
        return light > Tile * Tile * 5 * camera.FrameNoise ? unexplained / sensitivity : null;
    }
}
