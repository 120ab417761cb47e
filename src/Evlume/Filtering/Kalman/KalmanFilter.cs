using System.Runtime.CompilerServices;
using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Kalman;

/// <summary>
/// The asynchronous Kalman filter. Between events, d(L/P)/dt = L^A/R and d(1/P)/dt = 1/R. With R and L^A taken at the
/// middle of a step of length Δt, the solution is L += g (L^A - L) and P -= g P, where g = P Δt / (R + P Δt).
/// </summary>
internal sealed class KalmanFilter(FilterContext context) : AugmentedFilter(context)
{
    private const int BlockEvents = 512;

    private readonly Plane _estimate = context.Layout.NewPlane();
    private readonly Plane _variance = context.Layout.NewPlane((float)context.Options.Akf.InitialVariance);

    // When each pixel's estimate and variance hold.
    private readonly Plane _updated = context.Layout.NewPlane();
    private readonly EventNoise?[] _eventNoise = new EventNoise?[context.Layout.Bands];
    private readonly float[] _steps = context.Camera.Steps;
    private readonly float _processNoise = (float)context.Options.Akf.ProcessNoise;

    private interface IBlending
    {
        static abstract bool Blends { get; }
    }

    protected override void Start(int band, AugmentedInterval interval)
    {
        var (first, end) = Context.Layout.RowsOf(band);
        for (int y = first; y < end; y++)
            interval.Level[y].Span(_estimate.Width).CopyTo(_estimate[y].Span(_estimate.Width));
    }

    protected override void Warm(int band, in Phase phase)
    {
        base.Warm(band, phase);
        var (first, end) = Context.Layout.RowsOf(band);
        Plane.Warm(first, end, _estimate, _variance, _updated, phase.Noise.NoiseFrom, phase.Noise.NoiseTo);
        _eventNoise[band]?.Warm();
    }

    [SkipLocalsInit]
    protected override void Apply(int band, in Phase phase, ReadOnlySpan<BandEvent> run, long baseUs)
    {
        var noise = _eventNoise[band] ??= new(Context.Layout, Context.Options.Akf, baseUs + run[0].OffsetUs);
        Span<NoisyEvent> block = stackalloc NoisyEvent[BlockEvents];
        for (int start = 0; start < run.Length; start += BlockEvents)
        {
            var events = block[..noise.Weigh(run.Slice(start, Math.Min(BlockEvents, run.Length - start)), baseUs, block)];
            if (phase.Blends)
                Update<InExposure>(band * SensorLayout.BandRows, phase, events, SecondsAt(baseUs));
            else
                Update<BetweenExposures>(band * SensorLayout.BandRows, phase, events, SecondsAt(baseUs));
        }
    }

    protected override void EndPhase(int y, in Phase phase, float seconds, bool isLast)
    {
        var augmented = new AugmentedRow(Earlier, Later, y, phase.Blends, BlendRate);
        Row estimate = _estimate[y], variance = _variance[y], updated = _updated[y];
        Row from = phase.Noise.NoiseFrom[y], to = phase.Noise.NoiseTo[y];
        Wide now = seconds, restart = isLast ? 0 : seconds, noiseStart = phase.NoiseStart;
        Wide noiseRate = phase.NoiseRate, processNoise = _processNoise;
        Wide black = Context.Camera.LogBlack - 1, brightest = Camera.LogBrightest;
        for (int x = 0, width = _estimate.Width; x < width; x += Wide.Count)
        {
            Wide elapsed = now - updated[x], middle = now - 0.5f * elapsed;
            Wide gain = Gain(variance[x], elapsed, from[x], to[x], (middle - noiseStart) * noiseRate);
            estimate[x] = Wide.Clamp(Wide.Lerp(estimate[x], augmented.At(x, middle), gain), black, brightest);
            // Process noise is due here as well as at events, or a silent pixel would stop listening to the frames.
            variance[x] = Wide.MultiplyAdd(processNoise, elapsed, variance[x] * (1 - gain));
            updated[x] = restart;
        }
    }

    protected override void RenderRow(int y, in Phase phase, float seconds, Plane intensity, Plane? deviation)
    {
        var augmented = new AugmentedRow(Earlier, Later, y, phase.Blends, BlendRate);
        Row estimate = _estimate[y], variance = _variance[y], updated = _updated[y];
        Row from = phase.Noise.NoiseFrom[y], to = phase.Noise.NoiseTo[y];
        Row into = intensity[y], spread = (deviation ?? intensity)[y];
        Wide now = seconds, noiseStart = phase.NoiseStart, noiseRate = phase.NoiseRate, dark = Context.Camera.DarkLevel;
        for (int x = 0, width = _estimate.Width; x < width; x += Wide.Count)
        {
            Wide elapsed = now - updated[x], middle = now - 0.5f * elapsed;
            Wide gain = Gain(variance[x], elapsed, from[x], to[x], (middle - noiseStart) * noiseRate);
            Wide light = Wide.Min(Wide.Exp(Wide.Lerp(estimate[x], augmented.At(x, middle), gain)), Camera.Brightest);
            into[x] = Wide.Max(light - dark, 0);
            if (deviation is not null)
                spread[x] = light * Wide.Sqrt(variance[x] * (1 - gain));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Wide Gain(Wide variance, Wide elapsed, Wide noiseFrom, Wide noiseTo, Wide share)
    {
        // The two covariances can be orders of magnitude apart, so their difference is never taken.
        share = Wide.Saturate(share);
        Wide frameNoise = Wide.MultiplyAdd(noiseTo, share, noiseFrom * (1 - share));
        Wide trust = variance * Wide.Max(elapsed, 0);
        return trust / (frameNoise + trust);
    }

    private void Update<TBlending>(int firstRow, in Phase phase, ReadOnlySpan<NoisyEvent> events, float baseSeconds)
        where TBlending : struct, IBlending
    {
        Row estimate = _estimate[firstRow], variance = _variance[firstRow];
        Row updated = _updated[firstRow], steps = new(ref _steps[0]);
        Row level = Later.Level[firstRow], scale = Later.Scale[firstRow], drift = Later.Drift[firstRow];
        Row earlierLevel = Earlier.Level[firstRow];
        Row earlierScale = Earlier.Scale[firstRow], earlierDrift = Earlier.Drift[firstRow];
        Row noiseFrom = phase.Noise.NoiseFrom[firstRow], noiseTo = phase.Noise.NoiseTo[firstRow];
        float noiseStart = phase.NoiseStart, noiseRate = phase.NoiseRate, blendRate = BlendRate, processNoise = _processNoise;
        foreach (ref readonly var e in events)
        {
            int pixel = e.Event.Pixel;
            float now = baseSeconds + e.Event.OffsetUs * 1e-6f, step = steps.At(e.Event.Polarity);
            float elapsed = float.MaxNative(now - updated.At(pixel), 0), middle = now - 0.5f * elapsed;

            float augmented = level.At(pixel) + drift.At(pixel) * middle;
            level.At(pixel) += scale.At(pixel) * step;
            if (TBlending.Blends)
            {
                float earlier = earlierLevel.At(pixel) + earlierDrift.At(pixel) * middle;
                augmented = earlier + (augmented - earlier) * (middle * blendRate);
                earlierLevel.At(pixel) += earlierScale.At(pixel) * step;
            }

            float share = float.ClampNative((middle - noiseStart) * noiseRate, 0, 1);
            float frameNoise = noiseFrom.At(pixel) * (1 - share) + noiseTo.At(pixel) * share;
            float before = variance.At(pixel), trust = before * elapsed, gain = trust / (frameNoise + trust);
            estimate.At(pixel) += gain * (augmented - estimate.At(pixel)) + step;
            variance.At(pixel) = before - before * gain + (processNoise * elapsed + e.Variance);
            updated.At(pixel) = now;
        }
    }

    private readonly struct InExposure : IBlending
    {
        public static bool Blends => true;
    }

    private readonly struct BetweenExposures : IBlending
    {
        public static bool Blends => false;
    }
}
