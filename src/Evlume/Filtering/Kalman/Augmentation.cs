using System.Runtime.CompilerServices;
using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Kalman;

/// <summary>
/// The augmented frame of one interval, from the start of an exposure to the end of the next:
/// L^A(t) = Level + Drift t, where each event adds its threshold times Scale to Level.
/// </summary>
internal sealed class AugmentedInterval(SensorLayout layout)
{
    public Plane Level { get; } = layout.NewPlane();

    /// <summary>The paper's per-pixel threshold scale.</summary>
    public Plane Scale { get; } = layout.NewPlane();

    /// <summary>Log intensity a second: the mismatch that no scale within bounds explains.</summary>
    public Plane Drift { get; } = layout.NewPlane();

    /// <summary>The frame covariance R at the middle of the first exposure.</summary>
    public Plane NoiseFrom { get; } = layout.NewPlane();

    /// <summary>R at the middle of the second.</summary>
    public Plane NoiseTo { get; } = layout.NewPlane();
}

/// <summary>
/// Frame augmentation: deblurs each frame by the double integral, and fits the events between two frames to both.
/// </summary>
internal sealed class Augmentation
{
    // A pixel without frames relaxes to its last measured value at this pace, which keeps its event sum from running away.
    private const float HoldSeconds = 2;

    // Within one exposure, exp(event sum) stays inside this factor, so that no burst can overflow the integral.
    private const float WidestSwing = 1e4f;

    private readonly FilterContext _context;
    private readonly EventCursor _cursor;
    private readonly float[] _steps, _factors;

    // Of the exposure being read: the event sum since the previous one ended, exp(sum since its own start),
    // and the time integral of that.
    private readonly Plane _sum, _growth, _integral;

    // Of the previous frame: the sharp log intensity at its start, the event sum over it, its log value and its covariance.
    private readonly Plane _sharpStart, _exposureSum, _logFrame, _covariance;

    public Augmentation(FilterContext context)
    {
        (_context, _cursor, _steps) = (context, context.NewCursor(), context.Camera.Steps);
        _factors = [MathF.Exp(_steps[0]), MathF.Exp(_steps[1])];
        var layout = context.Layout;
        (_sum, _growth, _integral) = (layout.NewPlane(), layout.NewPlane(1), layout.NewPlane());
        (_sharpStart, _exposureSum) = (layout.NewPlane(context.Camera.LogGrey), layout.NewPlane());
        (_logFrame, _covariance) = (layout.NewPlane(context.Camera.LogGrey), layout.NewPlane(1));
    }

    /// <summary>Reads a band's events through the end of a keyframe, and fills in the interval that ends with it.</summary>
    public void Fit(int band, Keyframe previous, Keyframe key, bool isFirst, AugmentedInterval into)
    {
        var (first, end) = _context.Layout.RowsOf(band);
        Plane.Warm(first, end, _sum, _growth, _integral);
        while (_cursor.Take(band, key.StartUs, out var run, out _))
            Sum(run, _sum[first]);
        while (_cursor.Take(band, key.EndUs, out var run, out long baseUs))
            Integrate(run, first, Clock.Seconds(key.EndUs - baseUs));

        FrameRow frame = new(stackalloc float[3 * _sum.Stride]);
        for (int y = first; y < end; y++)
        {
            _context.ReadFrame(key, y, frame);
            FitRow(y, frame, previous, key, isFirst, into);
        }
    }

    private void Sum(ReadOnlySpan<BandEvent> run, Row sum)
    {
        Row steps = new(ref _steps[0]);
        uint bandPixels = _context.Layout.BandPixels;
        foreach (var e in run)
            sum.At(e.PixelWithin(bandPixels)) += steps.At(e.Polarity);
    }

    /// <summary>exp(sum) is a staircase, so its integral grows at each event by the step's height times the time left.</summary>
    private void Integrate(ReadOnlySpan<BandEvent> run, int firstRow, float secondsToEnd)
    {
        Row sum = _sum[firstRow], growth = _growth[firstRow], integral = _integral[firstRow];
        Row steps = new(ref _steps[0]), factors = new(ref _factors[0]);
        uint bandPixels = _context.Layout.BandPixels;
        foreach (var e in run)
        {
            int pixel = e.PixelWithin(bandPixels);
            float before = growth.At(pixel);
            float after = float.ClampNative(before * factors.At(e.Polarity), 1 / WidestSwing, WidestSwing);
            growth.At(pixel) = after;
            integral.At(pixel) += (after - before) * (secondsToEnd - e.OffsetUs * 1e-6f);
            sum.At(pixel) += steps.At(e.Polarity);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FitRow(int y, FrameRow frame, Keyframe previous, Keyframe key, bool isFirst, AugmentedInterval into)
    {
        var (camera, options) = (_context.Camera, _context.Options.Akf);
        float exposure = Clock.Seconds(key.EndUs - key.StartUs), span = Clock.Seconds(key.EndUs - previous.StartUs);
        Wide perExposure = exposure > 0 ? 1 / exposure : 0, perSpan = 1 / span, relaxed = 1 - MathF.Exp(-span / HoldSeconds);
        double wellExposed = options.ImageVariance ?? camera.FrameNoise * camera.FrameNoise * AkfOptions.FrameNoiseSeconds;
        Wide imageVariance = (float)wellExposed * key.Scale * key.Scale;
        Wide weightFloor = (float)options.WeightFloor, scaleLimit = (float)options.ScaleLimit, dark = camera.DarkLevel;
        Wide black = camera.LogBlack, brightest = Camera.LogBrightest;
        Row sum = _sum[y], growth = _growth[y], integral = _integral[y];
        Row sharpStart = _sharpStart[y], exposureSum = _exposureSum[y];
        Row logFrame = _logFrame[y], covariance = _covariance[y];
        Row level = into.Level[y], scale = into.Scale[y], drift = into.Drift[y];
        Row noiseFrom = into.NoiseFrom[y], noiseTo = into.NoiseTo[y];
        for (int x = 0; x < _sum.Width; x += Wide.Count)
        {
            // The blurred frame is the sharp one at the start times the mean of exp(event sum).
            var missing = frame.IsMissing(x);
            Wide logValue = Wide.Select(missing, logFrame[x], Wide.Log(frame.Intensity[x] + dark));
            Wide during = Wide.Log(growth[x]), total = exposureSum[x] + sum[x], from = sharpStart[x];
            Wide to = logValue - Wide.Log(Wide.Max(1 + integral[x] * perExposure, 1 / WidestSwing)) + during;
            to = Wide.Select(missing, Wide.Lerp(Wide.Clamp(from + total, black, brightest), logValue, relaxed), to);
            Wide rawCovariance = imageVariance / Wide.Max(frame.Weight[x], weightFloor);
            if (isFirst)
            {
                // Nothing precedes the first frame, so the events alone lead back from it.
                from = Wide.Select(missing, from, to - total);
                logFrame[x] = logValue;
                covariance[x] = rawCovariance;
            }

            Wide ratio = (to - from) / total;
            Wide fitted = Wide.Select(ratio * scaleLimit > 1 & ratio < scaleLimit, ratio, 1);
            level[x] = from;
            scale[x] = fitted;
            drift[x] = (to - from - fitted * total) * perSpan;
            Wide toLog = Wide.Exp(-2 * logFrame[x]);
            noiseFrom[x] = covariance[x] * toLog;
            noiseTo[x] = rawCovariance * toLog;

            sharpStart[x] = to - during;
            exposureSum[x] = during;
            logFrame[x] = logValue;
            covariance[x] = rawCovariance;
            sum[x] = integral[x] = 0;
            growth[x] = 1;
        }
    }
}
