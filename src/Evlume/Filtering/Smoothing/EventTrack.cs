using System.Runtime.CompilerServices;
using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// Each pixel's change of log intensity and number of events since an origin. An event marks the moment at which a
/// threshold was crossed, and the light usually goes on: so the change leads the event sum by up to part of a
/// threshold, gained at the pace of the pixel's last two events. Without that lead every reversal would lose a step.
/// </summary>
internal sealed class EventTrack(FilterContext context)
{
    private readonly EventCursor _cursor = context.NewCursor();
    private readonly float[] _steps = context.Camera.Steps, _signs = [-1, 1];
    private readonly Plane _sum = context.Layout.NewPlane(), _count = context.Layout.NewPlane();

    // Seconds from the origin to each pixel's last event, and from the one before to that; the gap has the event's sign, or is 0.
    private readonly Plane _last = context.Layout.NewPlane(-1), _gap = context.Layout.NewPlane();

    /// <summary>Takes in a band's events up to a time.</summary>
    public void Advance(int band, long originUs, long timeUs)
    {
        int first = band * SensorLayout.BandRows;
        Row sum = _sum[first], count = _count[first], last = _last[first], gap = _gap[first], steps = new(ref _steps[0]), signs = new(ref _signs[0]);
        var deadTime = context.Camera.DeadTime;
        while (_cursor.Take(band, timeUs, out var run, out long baseUs))
        {
            float baseSeconds = Clock.Seconds(baseUs - originUs);
            foreach (var e in run)
            {
                int pixel = e.Pixel;
                float now = baseSeconds + e.OffsetUs * 1e-6f, sinceLast = now - last.At(pixel), lost = deadTime.Lost(sinceLast);
                sum.At(pixel) += steps.At(e.Polarity) * (T.Scale + lost);
                count.At(pixel) += 1 + T.LostCount * lost * lost;
                gap.At(pixel) = (sinceLast + 1e-5f) * signs.At(e.Polarity);
                last.At(pixel) = now;
            }
        }
        LookAhead(band, timeUs);
    }

    public static long HorizonUs => (long)(T.Horizon * 1e6);

    private readonly Plane _next = context.Layout.NewPlane(), _afterNext = context.Layout.NewPlane();

    private void LookAhead(int band, long timeUs)
    {
        var (first, end) = context.Layout.RowsOf(band);
        for (int y = first; y < end; y++)
        {
            _next[y].Span(_next.Width).Fill(T.Horizon);
            _afterNext[y].Span(_next.Width).Fill(T.Horizon);
        }
        Row next = _next[first], afterNext = _afterNext[first], signs = new(ref _signs[0]);
        for (long? chunk = null; _cursor.PeekBackward(band, timeUs + HorizonUs, ref chunk, out var run, out long baseUs);)
        {
            float baseSeconds = Clock.Seconds(baseUs - timeUs);
            for (int i = run.Length - 1; i >= 0; i--)
            {
                var e = run[i];
                afterNext.At(e.Pixel) = next.At(e.Pixel);
                next.At(e.Pixel) = (baseSeconds + e.OffsetUs * 1e-6f) * signs.At(e.Polarity);
            }
        }
    }

    /// <summary>Row y's change at a time to which its band has advanced, in seconds since the origin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReadChange(int y, float seconds, Row into)
    {
        Row sum = _sum[y], last = _last[y], gap = _gap[y], next = _next[y], afterNext = _afterNext[y];
        Wide now = seconds, onLead = T.Lead * _steps[1], offLead = T.Lead * _steps[0];
        for (int x = 0, width = _sum.Width; x < width; x += Wide.Count)
        {
            Wide lead = Wide.Select(gap[x] > 0, onLead, Wide.Select(gap[x] < 0, offLead, 0));
            Wide pace = Wide.Clamp(Wide.Abs(gap[x]) * T.LeadPace, 1e-5f, T.LeadLongest);
            Wide since = now - last[x], until = Wide.Abs(next[x]);
            Wide approach = Wide.Saturate(1 - until / (Wide.Min(since + until, T.RampPace * (Wide.Abs(afterNext[x]) - until)) + 1e-6f));
            into[x] = sum[x] + Wide.Lerp(lead * Wide.Min(since / pace, 1), Wide.Select(next[x] > 0, _steps[1], _steps[0]), approach);
        }
    }

    public Row Count(int y) => _count[y];

    /// <summary>Moves row y's origin on by some seconds, at which the change and the count were as given.</summary>
    public void Rebase(int y, float seconds, Row change, Row countThen)
    {
        Row sum = _sum[y], count = _count[y], last = _last[y];
        for (int x = 0, width = _sum.Width; x < width; x += Wide.Count)
        {
            sum[x] -= change[x];
            count[x] -= countThen[x];
            last[x] -= seconds;
        }
    }
}
