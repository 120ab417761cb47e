using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Kalman;

/// <summary>A stretch of time in which the augmented frame and its covariance each follow one formula.</summary>
/// <param name="EndUs">Where it ends.</param>
/// <param name="Blends">True within an exposure, where the earlier interval fades into the later.</param>
/// <param name="Noise">The interval whose covariances apply.</param>
/// <param name="NoiseStart">When, in seconds, the covariance is that interval's first.</param>
/// <param name="NoiseRate">The share of the way to its second, a second.</param>
internal readonly record struct Phase(long EndUs, bool Blends, AugmentedInterval Noise, float NoiseStart, float NoiseRate);

/// <summary>
/// What the methods on the augmented frame share: they move from the start of one exposure to the start of the next in
/// three phases, band by band. Times in planes are seconds since the start of the current exposure.
/// </summary>
internal abstract class AugmentedFilter : IFilter
{
    private readonly Augmentation _augmentation;
    private readonly EventCursor _cursor;
    private readonly int[] _phaseOfBand;
    private Phase[] _phases = [];
    private Keyframe? _current, _latest;

    protected AugmentedFilter(FilterContext context)
    {
        (Context, _augmentation, _cursor) = (context, new(context), context.NewCursor());
        (Earlier, Later, _phaseOfBand) = (new(context.Layout), new(context.Layout), new int[context.Layout.Bands]);
    }

    public long ReadyUntilUs { get; private set; } = long.MinValue;

    public long DoneThroughUs => _current?.StartUs ?? long.MinValue;

    protected FilterContext Context { get; }

    /// <summary>The interval that ends with the current exposure.</summary>
    protected AugmentedInterval Earlier { get; private set; }

    /// <summary>The interval that starts with it.</summary>
    protected AugmentedInterval Later { get; private set; }

    /// <summary>The share of the blend that passes in a second.</summary>
    protected float BlendRate { get; private set; }

    public void Push(Keyframe key)
    {
        if (!Context.Options.Deblur)
            key = key with { StartUs = key.TimeUs, EndUs = key.TimeUs };
        if (_latest is not { } latest)
        {
            _latest = key;
            return;
        }

        Context.ForBands(band =>
        {
            if (_current is not null)
                Leave(band, latest.StartUs);
            // The earlier interval is used up, so its planes take the new one.
            _augmentation.Fit(band, latest, key, isFirst: _current is null, into: Earlier);
            if (_current is null)
                Start(band, Earlier);
            _phaseOfBand[band] = 0;
        });
        (Earlier, Later) = (Later, Earlier);

        float middle = Clock.Seconds(latest.TimeUs - latest.StartUs);
        var gap = new Phase(key.StartUs, Blends: false, Later, middle, 1 / Clock.Seconds(key.TimeUs - latest.TimeUs));
        _phases = [gap];
        if (_current is not null && latest.EndUs > latest.StartUs)
        {
            float sinceCurrent = Clock.Seconds(latest.TimeUs - _current.TimeUs);
            _phases = [new(latest.TimeUs, true, Earlier, middle - sinceCurrent, 1 / sinceCurrent),
                gap with { EndUs = latest.EndUs, Blends = true }, gap];
            BlendRate = 1 / Clock.Seconds(latest.EndUs - latest.StartUs);
        }
        (_current, _latest, ReadyUntilUs) = (latest, key, key.StartUs);
    }

    public void Render(long timeUs, Plane intensity, Plane? deviation) => Context.ForBands(band =>
    {
        var phase = Advance(band, timeUs);
        var (first, end) = Context.Layout.RowsOf(band);
        for (int y = first; y < end; y++)
            RenderRow(y, phase, SecondsAt(timeUs), intensity, deviation);
    });

    /// <summary>Sets a band's state from the first interval.</summary>
    protected virtual void Start(int band, AugmentedInterval interval)
    {
    }

    /// <summary>Brings what a band's events will touch into the cache.</summary>
    protected virtual void Warm(int band, in Phase phase)
    {
        var (first, end) = Context.Layout.RowsOf(band);
        Plane.Warm(first, end, Later.Level, Later.Scale, Later.Drift);
        if (phase.Blends)
            Plane.Warm(first, end, Earlier.Level, Earlier.Scale, Earlier.Drift);
    }

    /// <summary>Applies a run of a band's events, whose offsets count from <paramref name="baseUs"/>.</summary>
    protected abstract void Apply(int band, in Phase phase, ReadOnlySpan<BandEvent> run, long baseUs);

    /// <summary>Brings a row to the end of a phase. After the last, time restarts from 0.</summary>
    protected virtual void EndPhase(int y, in Phase phase, float seconds, bool isLast)
    {
    }

    protected abstract void RenderRow(int y, in Phase phase, float seconds, Plane intensity, Plane? deviation);

    protected float SecondsAt(long timeUs) => Clock.Seconds(timeUs - _current!.StartUs);

    private Phase Advance(int band, long timeUs)
    {
        for (; ; _phaseOfBand[band]++)
        {
            var phase = _phases[_phaseOfBand[band]];
            long throughUs = Math.Min(timeUs, phase.EndUs);
            if (_cursor.HasMany(band, throughUs))
                Warm(band, phase);
            while (_cursor.Take(band, throughUs, out var run, out long baseUs))
                Apply(band, phase, run, baseUs);
            if (timeUs < phase.EndUs || !phase.Blends)
                return phase;
            var (first, end) = Context.Layout.RowsOf(band);
            for (int y = first; y < end; y++)
                EndPhase(y, phase, SecondsAt(phase.EndUs), isLast: false);
        }
    }

    private void Leave(int band, long timeUs)
    {
        var phase = Advance(band, timeUs);
        var (first, end) = Context.Layout.RowsOf(band);
        float seconds = SecondsAt(timeUs);
        for (int y = first; y < end; y++)
        {
            EndPhase(y, phase, seconds, isLast: true);
            Row level = Later.Level[y], drift = Later.Drift[y];
            for (int x = 0, width = Later.Level.Width; x < width; x += Wide.Count)
                level[x] = Wide.MultiplyAdd(drift[x], seconds, level[x]);
        }
    }
}
