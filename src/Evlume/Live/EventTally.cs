using System.Runtime.CompilerServices;
using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Live;

/// <summary>
/// Each pixel's ON and OFF counts since an origin, and the timing of its last two events. Everything is a whole number,
/// so moving the origin rounds nothing, and thresholds apply only when it is read: a late frame or a new calibration
/// gives the very result that it would have given on time.
/// </summary>
internal sealed class EventTally
{
    // An event marks the crossing of a threshold, and the light usually goes on: by this share of the next, within this time.
    private const float LeadShare = 0.38f, LongestLeadUs = 40_000;
    private const float LongAgoUs = -1_000_000;

    private readonly SensorLayout _layout;
    private readonly int[] _rowStarts;
    private readonly int _rows;

    // The layers lie one below the other, and all the ON counts below all the OFF counts.
    private readonly Plane _counts;

    // Microseconds from the origin to the last event, and from the one before to that. The gap has the event's sign.
    private readonly Plane _last, _gap;

    public EventTally(SensorLayout layout, long originUs)
    {
        (_layout, _rows, OriginUs) = (layout, layout.Layers * layout.Height, originUs);
        (_counts, _last, _gap) = (NewMark(), new(layout.Width, _rows, LongAgoUs), new(layout.Width, _rows));
        _rowStarts = [.. Enumerable.Range(0, layout.SensorHeight)
            .Select(y => RowOf(layout.LayerOf(0, y), y >> layout.Shift) * _last.Stride)];
    }

    public long OriginUs { get; private set; }

    /// <summary>Counts events, which must lie on the sensor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<Event> events)
    {
        Row counts = _counts[0], last = _last[0], gap = _gap[0];
        int shift = _layout.Shift, toNextLayer = _layout.Height * _last.Stride, toOn = _rows * _last.Stride;
        var (rowStarts, originUs) = (_rowStarts, OriginUs);
        foreach (ref readonly var e in events)
        {
            int pixel = rowStarts[e.Y] + (e.X >> shift) + (e.X & shift) * toNextLayer, on = e.IsOn ? 1 : 0;
            float now = e.TimeUs - originUs;
            counts.At(pixel + on * toOn) += 1;
            gap.At(pixel) = (now - last.At(pixel) + 1) * (2 * on - 1);
            last.At(pixel) = now;
        }
    }

    /// <summary>One row's sum of thresholds, its lead over that sum at a time no earlier than its events, and its count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(Camera camera, int layer, int y, long timeUs, Row sum, Row lead, Row count)
    {
        int row = RowOf(layer, y);
        Row off = _counts[row], on = _counts[_rows + row], last = _last[row], gap = _gap[row];
        Wide onStep = camera.InvertedPolarity ? -camera.OffThreshold : camera.OnThreshold;
        Wide offStep = camera.InvertedPolarity ? camera.OnThreshold : -camera.OffThreshold, now = (float)(timeUs - OriginUs);
        for (int x = 0, width = _last.Width; x < width; x += Wide.Count)
        {
            Wide step = Wide.Select(gap[x] > 0, onStep, Wide.Select(gap[x] < 0, offStep, 0));
            sum[x] = Wide.MultiplyAdd(on[x], onStep, off[x] * offStep);
            lead[x] = LeadShare * step * Wide.Saturate((now - last[x]) / Wide.Clamp(Wide.Abs(gap[x]), 1, LongestLeadUs));
            count[x] = on[x] + off[x];
        }
    }

    /// <summary>Room for a copy of the counts.</summary>
    public Plane NewMark() => new(_layout.Width, 2 * _rows);

    public void Mark(Plane into) => _counts.CopyTo(into);

    /// <summary>Moves the origin on to a time at which the counts were as marked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rebase(long originUs, Plane mark)
    {
        Wide elapsed = (float)(originUs - OriginUs);
        for (int row = 0; row < _rows; row++)
        {
            Row off = _counts[row], on = _counts[_rows + row], offThen = mark[row], onThen = mark[_rows + row], last = _last[row];
            for (int x = 0, width = _last.Width; x < width; x += Wide.Count)
            {
                off[x] -= offThen[x];
                on[x] -= onThen[x];
                last[x] = Wide.Max(last[x] - elapsed, LongAgoUs);
            }
        }
        OriginUs = originUs;
    }

    private int RowOf(int layer, int y) => layer * _layout.Height + y;
}
