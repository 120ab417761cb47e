using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Complementary;

/// <summary>
/// Events step the log intensity, which decays towards the last frame. Without frames it decays towards grey, and is a
/// high-pass filter. Times in planes are seconds since the current keyframe.
/// </summary>
internal sealed class ComplementaryFilter(FilterContext context, bool usesFrames) : IFilter
{
    private const float ClippedGainShare = 0.1f;

    private readonly EventCursor _cursor = context.NewCursor();
    private readonly float[] _steps = context.Camera.Steps;
    private readonly float _gain = (float)(2 * Math.PI * context.Options.CutoffHz);

    // The estimate is the target plus the excess, which held at the time `updated` and decays at `rate` a second.
    private readonly Plane _target = context.Layout.NewPlane(context.Camera.LogGrey), _excess = context.Layout.NewPlane();
    private readonly Plane _updated = context.Layout.NewPlane(), _rate = context.Layout.NewPlane();
    private Keyframe? _current, _latest;

    public long ReadyUntilUs { get; private set; } = long.MinValue;

    public long DoneThroughUs => _current?.TimeUs ?? long.MinValue;

    public void Push(Keyframe key)
    {
        if (_latest is { } latest)
        {
            context.ForBands(band =>
            {
                if (_current is null)
                {
                    Retarget(band, key, elapsed: null);
                    return;
                }
                Advance(band, latest.TimeUs);
                Retarget(band, latest, Clock.Seconds(latest.TimeUs - _current.TimeUs));
            });
            (_current, ReadyUntilUs) = (latest, key.TimeUs);
        }
        _latest = key;
    }

    public void Render(long timeUs, Plane intensity, Plane? deviation) => context.ForBands(band =>
    {
        Advance(band, timeUs);
        var (first, end) = context.Layout.RowsOf(band);
        Wide now = Clock.Seconds(timeUs - _current!.TimeUs), dark = context.Camera.DarkLevel;
        for (int y = first; y < end; y++)
        {
            Row target = _target[y], excess = _excess[y], updated = _updated[y], rate = _rate[y], into = intensity[y];
            for (int x = 0; x < intensity.Width; x += Wide.Count)
            {
                into[x] = Wide.Clamp(Wide.Exp(target[x] + excess[x] * Wide.Exp(rate[x] * (updated[x] - now))) - dark,
                    0, Camera.Brightest);
            }
        }
    });

    private void Advance(int band, long timeUs)
    {
        int first = band * SensorLayout.BandRows;
        Row excess = _excess[first], updated = _updated[first], rate = _rate[first], steps = new(ref _steps[0]);
        while (_cursor.Take(band, timeUs, out var run, out long baseUs))
        {
            float baseSeconds = Clock.Seconds(baseUs - _current!.TimeUs);
            foreach (var e in run)
            {
                int pixel = e.Pixel;
                float now = baseSeconds + e.OffsetUs * 1e-6f;
                excess.At(pixel) = excess.At(pixel) * MathF.Exp(rate.At(pixel) * (updated.At(pixel) - now))
                    + steps.At(e.Polarity);
                updated.At(pixel) = now;
            }
        }
    }

    /// <summary>Brings a band to a keyframe and aims it there. With no time elapsed, the estimate starts on the frame.</summary>
    private void Retarget(int band, Keyframe key, float? elapsed)
    {
        var (first, end) = context.Layout.RowsOf(band);
        FrameRow frame = new(stackalloc float[3 * _target.Stride]);
        Wide now = elapsed ?? 0, kept = elapsed is null ? 0 : 1, dark = context.Camera.DarkLevel;
        for (int y = first; y < end; y++)
        {
            context.ReadFrame(usesFrames ? key : key with { Frame = null }, y, frame);
            Row target = _target[y], excess = _excess[y], updated = _updated[y], rate = _rate[y];
            for (int x = 0; x < _target.Width; x += Wide.Count)
            {
                Wide estimate = Wide.Min(target[x] + excess[x] * Wide.Exp(rate[x] * (updated[x] - now)), Camera.LogBrightest);
                target[x] = Wide.Select(frame.IsMissing(x), target[x], Wide.Log(frame.Intensity[x] + dark));
                excess[x] = (estimate - target[x]) * kept;
                rate[x] = Wide.Select(Wide.Abs(frame.Side[x]) > 0, _gain * ClippedGainShare, _gain);
                updated[x] = 0;
            }
        }
    }
}
