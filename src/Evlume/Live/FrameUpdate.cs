using System.Runtime.CompilerServices;
using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Live;

/// <summary>
/// Makes one layer's next anchor. The events of an exposure deblur its frame, which then measures the exposure's middle
/// or, where it is clipped, only bounds it.
/// </summary>
internal sealed class FrameUpdate(SensorLayout layout, int layer)
{
    // The deblur's variance, in units of the events' own: where anything moves, and for each event.
    private const float BlurActivity = 0.03f, BlurEvent = 0.01f;

    // The prior of a clipped pixel: how far past the clip level it lies, its variance, and how fast it takes hold.
    private const float Excess = 0.2f, PriorVariance = 0.4f, Reversion = 0.5f;
    private const float UncoveredVariance = 4;

    private readonly Prediction _prediction = new(layout, layer);

    // Over the exposure: the sum of exp(change), which becomes the blur in log intensity, and the events that it rests on.
    private readonly Plane _blur = layout.NewPlane(), _blurCount = layout.NewPlane();
    private readonly Plane _middle = layout.NewPlane();

    // The deblurred log intensity; its variance, which is 0 where the frame is missing; 1 or -1 where it is a bound.
    private readonly Plane _value = layout.NewPlane(), _noise = layout.NewPlane(), _side = layout.NewPlane();
    private readonly Plane _surprise = layout.NewPlane();

    /// <summary>Takes one of the evenly spaced samples of an exposure, to which the tally has advanced.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sample(Camera camera, EventTally tally, long timeUs, int sample, int eachSide)
    {
        int stride = _blur.Stride, width = _blur.Width;
        Row sum = new(stackalloc float[stride]), lead = new(stackalloc float[stride]), count = new(stackalloc float[stride]);
        Wide kept = sample == -eachSide ? 0 : 1;
        for (int y = 0; y < _blur.Height; y++)
        {
            Row total = _blur[y], blurCount = _blurCount[y], change = sample == 0 ? _middle[y] : sum;
            tally.Read(camera, layer, y, timeUs, sum, lead, sample == -eachSide ? blurCount : count);
            for (int x = 0; x < width; x += Wide.Count)
                total[x] = Wide.MultiplyAdd(total[x], kept, Wide.Exp(change[x] = sum[x] + lead[x]));
            if (sample != eachSide)
                continue;
            Row middle = _middle[y];
            Wide perSample = 1f / (2 * eachSide + 1);
            for (int x = 0; x < width; x += Wide.Count)
            {
                // The frame is the sharp image at the middle times the mean of exp(change since the middle).
                total[x] = eachSide == 0 ? 0 : Wide.Clamp(Wide.Log(total[x] * perSample) - middle[x], -10, 10);
                blurCount[x] = eachSide == 0 ? 0 : count[x] - blurCount[x];
            }
        }
    }

    /// <summary>Takes the events up to the keyframe's middle, to which the tally has advanced.</summary>
    public void TakeMiddle(Outlook outlook, EventTally tally, long timeUs, Anchor before, Anchor into) =>
        _prediction.Take(outlook, tally, before, timeUs, into.Lead);

    /// <summary>Fills the next anchor with the prediction alone. Its <see cref="Anchor.Lead"/> is in place already.</summary>
    /// <param name="before">The latest anchor.</param>
    /// <param name="darkBefore">The dark level that its logarithms include.</param>
    /// <param name="dark">The dark level now, which a calibration may have changed.</param>
    /// <param name="into">The next anchor.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Predict(Anchor before, float darkBefore, float dark, Anchor into)
    {
        Row converted = new(stackalloc float[_blur.Stride]);

        // The middle's change is not needed any more, so its plane keeps the support.
        for (int y = 0; y < _blur.Height; y++)
        {
            Row variance = into.Variance[y], level = before.Level[y], varianceBefore = before.Variance[y];
            for (int x = 0; dark != darkBefore && x < _blur.Width; x += Wide.Count)
                converted[x] = Wide.Log(Wide.Max(Wide.Exp(level[x]) - darkBefore, 0) + dark);
            _prediction.Read(y, dark != darkBefore ? converted : level, into.Level[y], variance, _middle[y]);
            for (int x = 0, width = _blur.Width; x < width; x += Wide.Count)
                variance[x] += varianceBefore[x];
        }
    }

    /// <summary>Corrects a predicted anchor by a frame whose exposure has been sampled.</summary>
    public void Correct(Camera camera, FrameSensor sensor, Keyframe key, Anchor before, Anchor anchor)
    {
        _prediction.PatchHotPixels(_blur);
        _prediction.PatchHotPixels(_blurCount);
        Deblur(camera, sensor, key, anchor);
        Fuse(camera, before, anchor);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Deblur(Camera camera, FrameSensor sensor, Keyframe key, Anchor predicted)
    {
        FrameRow frame = new(stackalloc float[3 * _value.Stride]);
        Wide dark = camera.DarkLevel, darkest = camera.LogBlack - 1, brightest = Camera.LogBrightest;
        Wide readVariance = MathF.Pow(camera.FrameNoise * key.Scale, 2) + 1e-8f,
            shotVariance = camera.ShotNoise * camera.ShotNoise * key.Scale;
        for (int y = 0; y < _value.Height; y++)
        {
            sensor.Read(key, layout, layer, y, frame);
            Row value = _value[y], noise = _noise[y], side = _side[y], surprise = _surprise[y], blur = _blur[y], support = _middle[y];
            Row level = predicted.Level[y], variance = predicted.Variance[y];
            for (int x = 0, width = _value.Width; x < width; x += Wide.Count)
            {
                Wide light = frame.Intensity[x] + dark,
                    sureness = light * Wide.Min(10 * (frame.Weight[x] + Wide.Abs(frame.Side[x])), 1);
                value[x] = Wide.Clamp(Wide.Log(light) - blur[x] * support[x], darkest, brightest);
                noise[x] = Wide.Select(frame.IsMissing(x), 0,
                    (readVariance + frame.Intensity[x] * shotVariance) / Wide.Square(sureness));
                side[x] = frame.Side[x];
                surprise[x] = Wide.Select(frame.Weight[x] > 0, Wide.Square(value[x] - level[x]) - variance[x] - noise[x], 0);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fuse(Camera camera, Anchor before, Anchor anchor)
    {
        int stride = _value.Stride;
        Row surprise = new(stackalloc float[stride]), motion = new(stackalloc float[stride]), depth = new(stackalloc float[stride]);
        Wide perMotion = BlurActivity * Prediction.Unit(camera), perEvent = BlurEvent * Prediction.Unit(camera);
        Wide black = camera.LogBlack, grey = camera.LogGrey;
        for (int y = 0; y < _value.Height; y++)
        {
            Stencils.Box3(_surprise, y, surprise);
            Stencils.Box3(_blurCount, y, motion);
            Stencils.Box5(_side, y, depth);
            Row value = _value[y], noise = _noise[y], side = _side[y], blurCount = _blurCount[y];
            Row level = anchor.Level[y], variance = anchor.Variance[y], varianceBefore = before.Variance[y];
            for (int x = 0, width = _value.Width; x < width; x += Wide.Count)
            {
                // Where the frame disagrees with the prediction all around, the events have missed something.
                Wide spread = variance[x] + Wide.Max(surprise[x], 0);
                var isCovered = noise[x] > 0;
                var isMeasured = isCovered & Wide.Abs(side[x]) < 0.5f;

                // Elsewhere, the estimate is drawn to a prior as fast as it grows uncertain. A rim is barely clipped.
                Wide inside = Wide.Saturate(2 * depth[x] * side[x] - 1);
                Wide prior = Wide.Select(isCovered, Wide.Max(value[x] + side[x] * Excess * (0.2f + inside), black), grey);
                Wide priorVariance = Wide.Select(isCovered, PriorVariance, UncoveredVariance);
                Wide pull = Wide.Max(1 - priorVariance / spread,
                    Wide.Min(Reversion * (spread - varianceBefore[x]) / priorVariance, 0.5f));
                pull = Wide.Select(isMeasured, 0, pull);
                Wide mean = Wide.Lerp(level[x], prior, pull);
                spread *= 1 - pull;

                // A bound moves the estimate only from the wrong side, and makes it no surer.
                Wide doubt = noise[x] + perMotion * Wide.Min(motion[x], 1) + perEvent * blurCount[x],
                    gain = spread / (spread + doubt);
                level[x] = Wide.Select(isMeasured | (value[x] - mean) * side[x] > 0, Wide.Lerp(mean, value[x], gain), mean);
                variance[x] = Wide.Select(isMeasured, gain * doubt, spread);
            }
        }
    }
}
