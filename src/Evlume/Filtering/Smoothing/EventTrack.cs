using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// Each pixel's change of log intensity since an origin, as a line through its events rather than a staircase. The light
/// ramps up to an event at the pace of the events around it, and runs on a little after it, because an event only marks
/// the crossing of a threshold. Without that lead, every reversal would lose a step.
/// </summary>
internal sealed class EventTrack(FilterContext context)
{
    /// <summary>How far past a time the events must be loaded.</summary>
    public const long HorizonUs = 16_000;

    /// <summary>The thresholds by which the light is taken to run on.</summary>
    public const float Lead = 0.375f;

    private const float Horizon = HorizonUs * 1e-6f, Instant = 1e-5f;

    // What the dead time hid is a guess, so such an event counts as the noise of many.
    private const float CountPerLostSquared = 12;

    private readonly EventCursor _cursor = context.NewCursor();
    private readonly long?[] _bandTimesUs = new long?[context.Layout.Bands];
    private readonly float[] _steps = [-context.Camera.OffThreshold, context.Camera.OnThreshold], _signs = [-1, 1];
    private readonly Plane _sum = context.Layout.NewPlane(), _count = context.Layout.NewPlane();

    // Seconds from the origin to each pixel's last event, and from the one before to that, with the event's sign; 0 before any.
    private readonly Plane _last = context.Layout.NewPlane(-1), _gap = context.Layout.NewPlane();

    // Seconds from the current time to each pixel's next two events, with their signs; the horizon when there is none.
    private readonly Plane _next = context.Layout.NewPlane(), _afterNext = context.Layout.NewPlane();

    /// <summary>Brings a band to a time.</summary>
    public void Advance(int band, long originUs, long timeUs)
    {
        if (_bandTimesUs[band] == timeUs)
            return;
        _bandTimesUs[band] = timeUs;
        var (first, end) = context.Layout.RowsOf(band);
        if (_cursor.HasMany(band, timeUs))
            Plane.Warm(first, end, _sum, _count, _last, _gap);
        while (_cursor.Take(band, timeUs, out var run, out long baseUs))
            Apply(run, first, Clock.Seconds(baseUs - originUs));

        _next.FillRows(first, end, Horizon);
        _afterNext.FillRows(first, end, Horizon);
        for (long? place = null; _cursor.PeekBackward(band, timeUs + HorizonUs, ref place, out var run, out long baseUs);)
            Foresee(run, first, Clock.Seconds(baseUs - timeUs));
    }

    /// <summary>Row y's change at the time to which its band has advanced, which is so many seconds after the origin.</summary>
    public void ReadChange(int y, float seconds, Row into)
    {
        Row sum = _sum[y], last = _last[y], gap = _gap[y], next = _next[y], afterNext = _afterNext[y];
        Wide now = seconds, on = _steps[1], off = _steps[0];
        for (int x = 0, width = _sum.Width; x < width; x += Wide.Count)
        {
            Wide since = now - last[x], until = Wide.Abs(next[x]);
            Wide lead = Lead * Wide.Select(gap[x] > 0, on, Wide.Select(gap[x] < 0, off, 0));
            Wide runOn = lead * Wide.Min(since / Wide.Clamp(Wide.Abs(gap[x]), Instant, Horizon), 1);
            // A ramp lasts no longer than the gap after it, so that a sudden edge is not smeared back over a long silence.
            Wide ramp = Wide.Min(since + until, Wide.Abs(afterNext[x]) - until) + Instant;
            into[x] = sum[x] + Wide.Lerp(runOn, Wide.Select(next[x] > 0, on, off), Wide.Saturate(1 - until / ramp));
        }
    }

    /// <summary>Row y's events since the origin, each weighted by how much it may err.</summary>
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

    private void Apply(ReadOnlySpan<BandEvent> run, int firstRow, float baseSeconds)
    {
        Row sum = _sum[firstRow], count = _count[firstRow], last = _last[firstRow], gap = _gap[firstRow];
        Row steps = new(ref _steps[0]), signs = new(ref _signs[0]);
        var deadTime = context.Camera.DeadTime;
        foreach (var e in run)
        {
            nint pixel = e.Pixel;
            float now = baseSeconds + e.OffsetUs * 1e-6f, sinceLast = now - last.At(pixel), lost = deadTime.Lost(sinceLast);
            sum.At(pixel) += steps.At(e.Polarity) * (1 + lost);
            count.At(pixel) += 1 + CountPerLostSquared * lost * lost;
            gap.At(pixel) = (sinceLast + Instant) * signs.At(e.Polarity);
            last.At(pixel) = now;
        }
    }

    /// <summary>Going backward, the last event written to a pixel is its next.</summary>
    private void Foresee(ReadOnlySpan<BandEvent> run, int firstRow, float baseSeconds)
    {
        Row next = _next[firstRow], afterNext = _afterNext[firstRow], signs = new(ref _signs[0]);
        for (int i = run.Length - 1; i >= 0; i--)
        {
            var e = run[i];
            nint pixel = e.Pixel;
            afterNext.At(pixel) = next.At(pixel);
            next.At(pixel) = (baseSeconds + e.OffsetUs * 1e-6f) * signs.At(e.Polarity);
        }
    }
}
