using Evlume.Motion;
using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Smoothing;

/// <summary>The Kalman filter with one update a frame: the events predict, and the frame measures or bounds.</summary>
internal sealed class ForwardPass
{
    /// <summary>The variance that an event adds, in units of <see cref="EventTrust.Unit"/>.</summary>
    public const float PerEvent = 0.033f;

    // In the same unit: a silent pixel among busy ones has changed by less than a threshold; a deblur errs by its events.
    private const float PerActivity = 0.05f, PerBlurEvent = 0.0015f;

    // The share of its variance that an event keeps when it is taken for background.
    private const float DoubtedEventShare = 0.2f;

    // A pixel's thresholds differ from the mean, by this variance.
    private const float ThresholdMismatch = 0.0006f;

    // Variance a second of changes too small to fire. In a still scene it stops at a limit, or what is known would fade.
    private const float MovingDrift = 0.02f, StillDrift = 0.001f, StillDriftLimit = 0.05f;

    // Where the frame disagrees with the events all around, they have missed something.
    private const float SurpriseGain = 1.8f;

    // An unmeasured pixel returns to its prior as its events add noise, and follows it once it is nearly as uncertain.
    private const float Reversion = 0.3f, Following = 0.18f, FollowingFromShare = 0.25f;

    // While the scene moves it also returns with time. A bound pushes only one way, so errors would pile up beyond it.
    private const float ReturnPerSecond = 0.17f;

    // The prior's voters lie near the rim, so an unknown pixel is likely further out than they say. Known pixels are the
    // voters themselves: their gain must be under 1, or the votes would feed on each other.
    private const float UnknownExcessGain = 1.4f, KnownExcessGain = 0.85f;

    // The variance before anything is known, that of a pixel which no frame covers, and that at which the
    // flow half trusts a pixel.
    private const float Ignorance = 100, UncoveredVariance = 4, ConfidentVariance = 0.005f;

    // Noise scatters black pixels a little below black. Stopping them at it would bias them bright.
    private const float BelowBlack = 0.1f;

    private readonly FilterContext _context;
    private readonly ExposureReader _exposure;
    private readonly Surroundings _surroundings;
    private readonly HotPixelPatch _hotPixels;
    private readonly FlowEstimator _flow;
    private readonly MotionFusion _motion;
    private readonly Plane _confidence;
    private readonly float _darkest;

    public ForwardPass(FilterContext context, MotionFusion motion)
    {
        _motion = motion;
        (_context, _exposure, _hotPixels, _confidence) = (context, new(context), new(context), context.Layout.NewPlane());
        _surroundings = new(context, _exposure);
        _flow = new(context.Layout.Width, context.Layout.Height, context.Workers);
        _darkest = context.Camera.LogBlack - BelowBlack;
    }

    public Moment NewMoment() => new(_context.Layout, _flow.NewFlow());

    /// <summary>Fills in the moment of the opening blank.</summary>
    public void Start(Moment into)
    {
        into.Belief.Level.Fill(_context.Camera.LogGrey);
        into.Belief.Variance.Fill(Ignorance);
        into.Floor.Fill(_darkest);
        into.Ceiling.Fill(Camera.LogBrightest);
    }

    public void Step(Moment previous, Keyframe key, Moment into)
    {
        _context.Events.LoadThrough(key.EndUs + EventTrack.HorizonUs);
        _context.ForBands(band => _exposure.Read(band, previous.TimeUs, key, into));
        _hotPixels.Apply(into.Change);
        _surroundings.Survey(previous, into);
        _context.ForRows((first, end) =>
        {
            for (int y = first; y < end; y++)
            {
                Predict(y, previous, into);
                LeanOnPrior(y, previous, into);
                Update(y, into);
                into.Belief.ExtendEdges(y);
            }
        });
        _flow.Push(into.Belief.Level, _confidence, into.Flow);
        // In a still scene the flow is noise, and following it frame after frame would slowly blur what is known.
        if (into.Trust.Motion > 0)
            _motion.Fuse(into.Belief, into, previous.Belief, into.Flow, direction: -1);
    }

    private void Predict(int y, Moment previous, Moment moment)
    {
        int stride = _confidence.Stride;
        Row activity = new(stackalloc float[stride]);
        Row region = new(stackalloc float[stride]), surprise = new(stackalloc float[stride]);
        Stencils.Box5(moment.Count, y, activity);
        moment.RegionCount.ReadRow(y, region);
        Stencils.Box3(_surroundings.Surprise, y, surprise);

        Row levelBefore = previous.Belief.Level[y], varianceBefore = previous.Belief.Variance[y], count = moment.Count[y];
        Row level = moment.Belief.Level[y], variance = moment.Belief.Variance[y];
        Row change = moment.Change[y], growth = moment.ChangeVariance[y];
        var trust = moment.Trust;
        float seconds = Clock.Seconds(moment.TimeUs - previous.TimeUs);
        Wide movingDrift = MovingDrift * trust.Motion * seconds, stillDrift = StillDrift * seconds;
        Wide eventDrift = _surroundings.EventDrift * trust.Motion * seconds;
        Wide unit = trust.Unit, darkest = _darkest, brightest = Camera.LogBrightest;
        for (int x = 0, width = _confidence.Width; x < width; x += Wide.Count)
        {
            Wide support = trust.Support(count[x], activity[x], region[x]), believed = (change[x] - eventDrift) * support;
            Wide drift = movingDrift + stillDrift * Wide.Max(1 - varianceBefore[x] * (1 / StillDriftLimit), 1e-3f);
            Wide events = PerEvent * count[x] * Wide.Max(support, DoubtedEventShare)
                + PerActivity * support * Wide.Min(activity[x], 1);
            growth[x] = drift + unit * events + ThresholdMismatch * Wide.Square(believed)
                + SurpriseGain * Wide.Max(surprise[x], 0);
            variance[x] = varianceBefore[x] + growth[x];
            level[x] = Wide.Clamp(levelBefore[x] + believed, darkest, brightest);
            change[x] = level[x] - levelBefore[x];
        }
    }

    /// <summary>
    /// Where the frame gives no value, a prior keeps the estimate from wandering further than the prior is uncertain.
    /// </summary>
    private void LeanOnPrior(int y, Moment previous, Moment moment)
    {
        Row aboveWhite = new(stackalloc float[_confidence.Stride]), belowBlack = new(stackalloc float[_confidence.Stride]);
        _surroundings.Prior.ReadRow(y, aboveWhite, belowBlack);
        Row value = _exposure.Value[y], noise = _exposure.Noise[y], side = _exposure.Side[y];
        Row level = moment.Belief.Level[y], variance = moment.Belief.Variance[y], growth = moment.ChangeVariance[y];
        Wide black = _context.Camera.LogBlack, grey = _context.Camera.LogGrey;
        Wide returning = ReturnPerSecond * moment.Trust.Motion * Clock.Seconds(moment.TimeUs - previous.TimeUs);
        for (int x = 0, width = _confidence.Width; x < width; x += Wide.Count)
        {
            var covered = noise[x] > 0;
            var measured = covered & Wide.Abs(side[x]) < 0.5f;
            Wide precision = Wide.Select(covered, 1 / ClipPrior.Variance, 1 / UncoveredVariance), share = variance[x] * precision;
            Wide excessGain = Wide.Lerp(KnownExcessGain, UnknownExcessGain, Wide.Square(Wide.Min(share, 1)));
            Wide beyond = Wide.Max(value[x] + excessGain * Wide.Select(side[x] > 0, aboveWhite[x], -belowBlack[x]), black);
            Wide pull = Wide.Max(1 - 1 / share, Wide.Min(returning + Reversion * growth[x] * precision, 0.5f));
            Wide follow = Following * Wide.Square(Wide.Saturate((share - FollowingFromShare) * (1 / (1 - FollowingFromShare))));
            pull = Wide.Select(measured, 0, Wide.Min(pull + follow, 1));
            level[x] = Wide.Lerp(level[x], Wide.Select(covered, beyond, grey), pull);
            variance[x] = Wide.Select(measured, variance[x],
                Wide.Min(variance[x], Wide.Select(covered, ClipPrior.Variance, UncoveredVariance)));
        }
    }

    /// <summary>A clipped value moves the estimate only from the wrong side, and makes it no surer.</summary>
    private void Update(int y, Moment moment)
    {
        Row value = _exposure.Value[y], noise = _exposure.Noise[y], side = _exposure.Side[y], blurCount = _exposure.BlurCount[y];
        Row level = moment.Belief.Level[y], variance = moment.Belief.Variance[y];
        Row floor = moment.Floor[y], ceiling = moment.Ceiling[y];
        Row confidence = _confidence[y];
        Wide perBlurEvent = moment.Trust.Unit * PerBlurEvent, darkest = _darkest, brightest = Camera.LogBrightest;
        for (int x = 0, width = _confidence.Width; x < width; x += Wide.Count)
        {
            var measured = noise[x] > 0 & Wide.Abs(side[x]) < 0.5f;
            Wide valueVariance = noise[x] + perBlurEvent * blurCount[x];
            Wide innovation = value[x] - level[x], gain = variance[x] / (variance[x] + valueVariance);
            level[x] = Wide.Select(measured | innovation * side[x] > 0, Wide.MultiplyAdd(gain, innovation, level[x]), level[x]);
            variance[x] = Wide.Select(measured, gain * valueVariance, variance[x]);

            floor[x] = Wide.Select(side[x] > 0, Wide.Min(value[x], level[x]), darkest);
            ceiling[x] = Wide.Select(side[x] < 0, Wide.Max(value[x], level[x]), brightest);
            confidence[x] = Wide.Square(ConfidentVariance / (ConfidentVariance + variance[x]));
        }
    }
}
