using Evlume.Motion;
using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Smoothing;

/// <summary>The Kalman filter with one update a frame: the events predict, and the frame measures or bounds.</summary>
internal sealed class ForwardPass(FilterContext context)
{
    // The variance before anything is known, and that of a pixel which no frame covers, about grey.
    private const float Ignorance = 100, UncoveredVariance = 4;

    private readonly ExposureReader _exposure = new(context);
    private readonly ClipPrior _prior = new(context);
    private readonly HotPixelPatch _hotPixels = new(context);
    private readonly FlowEstimator _flow = new(context.Layout.Width, context.Layout.Height, context.Workers);
    private readonly TileMeans _counts = new(context.Layout.Width, context.Layout.Height);
    private readonly (float Moving, float Measured)[] _rowCounts = new (float, float)[context.Layout.Height];
    private readonly Plane _surprise = context.Layout.NewPlane(), _confidence = context.Layout.NewPlane();

    public Moment NewMoment() => new(context.Layout, _flow.NewFlow());

    /// <summary>Fills in the moment of the opening blank.</summary>
    public void Start(Moment into)
    {
        into.Belief.Level.Fill(context.Camera.LogGrey);
        into.Belief.Variance.Fill(Ignorance);
        into.Floor.Fill(context.Camera.LogBlack);
        into.Ceiling.Fill(Camera.LogBrightest);
    }

    public void Step(Moment previous, Keyframe key, Moment into)
    {
        float seconds = Clock.Seconds(key.TimeUs - previous.TimeUs);
        var trust = new EventTrust(context.Camera, seconds, 0);
        context.Events.LoadThrough(key.EndUs + EventTrack.HorizonUs);
        context.ForBands(band => _exposure.Read(band, previous.TimeUs, key, into));
        _hotPixels.Apply(into.Change);
        context.ForRows((first, end) => Survey(first, end, previous.Belief, into, trust));
        into.Trust = trust = new(context.Camera, seconds, _rowCounts.Sum(row => row.Moving) / (_rowCounts.Sum(row => row.Measured) + 100));
        _prior.Decide();
        context.Workers.ForRows(_counts.Means.Width, _counts.Means.Height, (first, end) => AverageRegions(first, end, into));
        context.ForRows((first, end) => Update(first, end, previous.Belief, into, trust, seconds));
        _flow.Push(into.Belief.Level, _confidence, into.Flow);
    }

    private void AverageRegions(int first, int end, Moment moment)
    {
        Row mean = new(stackalloc float[_counts.Means.Stride]);
        for (int y = first; y < end; y++)
        {
            Stencils.Box5(_counts.Means, y, mean);
            moment.RegionCount.SetRow(y, mean);
        }
    }

    /// <summary>Gathers what the update needs of each pixel's surroundings. Surprise is the squared innovation less its expectation.</summary>
    private void Survey(int first, int end, Belief previous, Moment moment, EventTrust trust)
    {
        Row predicted = new(stackalloc float[_surprise.Stride]);
        for (int y = first; y < end; y++)
        {
            Row value = _exposure.Value[y], noise = _exposure.Noise[y], side = _exposure.Side[y], surprise = _surprise[y];
            Row level = previous.Level[y], variance = previous.Variance[y], change = moment.Change[y], count = moment.Count[y];
            Wide moving = 0, measured = 0;
            for (int x = 0, width = _surprise.Width; x < width; x += Wide.Count)
            {
                var isMeasured = noise[x] > 0 & Wide.Abs(side[x]) < 0.5f & Wide.Indices + x < width;
                measured += Wide.Select(isMeasured, 1, 0);
                moving += Wide.Select(isMeasured & Wide.Square(value[x] - change[x] * 0 - level[x]) > 9 * (noise[x] + Wide.Min(variance[x], noise[x])) + T.MovingLeast, 1, 0);
                predicted[x] = level[x] + change[x];
                Wide innovation = value[x] - predicted[x];
                Wide expected = T.SurpriseMargin * (variance[x] + noise[x] + trust.Unit * T.PerEvent * count[x]);
                surprise[x] = Wide.Select(noise[x] > 0 & Wide.Abs(side[x]) < 0.5f, innovation * innovation - expected, 0);
            }
            _rowCounts[y] = (System.Numerics.Vector.Sum(moving.Lanes), System.Numerics.Vector.Sum(measured.Lanes));
            _counts.Add(y, count);
            _prior.Vote(y, _exposure, predicted, variance);
        }
    }

    private void Update(int first, int end, Belief previous, Moment moment, EventTrust trust, float seconds)
    {
        int stride = _surprise.Stride;
        Row activity = new(stackalloc float[stride]), surprise = new(stackalloc float[stride]);
        Row blur = new(stackalloc float[stride]), region = new(stackalloc float[stride]);
        Row aboveWhite = new(stackalloc float[stride]), belowBlack = new(stackalloc float[stride]);
        Wide unit = trust.Unit, movingDrift = T.PerSecond * trust.Motion * seconds, stillDrift = T.StillDrift * seconds, black = context.Camera.LogBlack, brightest = Camera.LogBrightest, grey = context.Camera.LogGrey;
        for (int y = first; y < end; y++)
        {
            Stencils.Box5(moment.Count, y, activity);
            Stencils.Box3(_surprise, y, surprise);
            Stencils.Box3(_exposure.BlurCount, y, blur);
            _prior.ReadRow(y, aboveWhite, belowBlack);
            moment.RegionCount.ReadRow(y, region);
            Row value = _exposure.Value[y], noise = _exposure.Noise[y], side = _exposure.Side[y], blurCount = _exposure.BlurCount[y];
            Row levelBefore = previous.Level[y], varianceBefore = previous.Variance[y], change = moment.Change[y], count = moment.Count[y];
            Row level = moment.Belief.Level[y], variance = moment.Belief.Variance[y], changeVariance = moment.ChangeVariance[y];
            Row floor = moment.Floor[y], ceiling = moment.Ceiling[y], confidence = _confidence[y];
            for (int x = 0, width = _surprise.Width; x < width; x += Wide.Count)
            {
                // Predict. Each event errs a little; so does a silent pixel among busy ones, by less than a threshold;
                // and where the frame disagrees all around, the events have missed something.
                Wide support = trust.Support(count[x], activity[x], region[x]);
                Wide drift = movingDrift + stillDrift * Wide.Clamp(1 - varianceBefore[x] * 20, 1e-3f, 1);
                Wide growth = drift + T.Mismatch * Wide.Square(change[x] * support) + unit * (T.PerEvent * count[x] * Wide.Max(support, T.LoneShare) + T.PerActivity * support * Wide.Min(activity[x], 1)) + T.Surprise * Wide.Max(surprise[x], 0);
                change[x] = Wide.Clamp(levelBefore[x] + change[x] * support, black - T.BelowBlack, brightest) - levelBefore[x];
                changeVariance[x] = growth;
                Wide mean = levelBefore[x] + change[x], spread = varianceBefore[x] + growth;

                // Where the frame gives no value, a prior keeps the estimate from wandering further than it is itself uncertain.
                var covered = noise[x] > 0;
                var measured = covered & Wide.Abs(side[x]) < 0.5f;
                Wide excess = T.ExcessGain * Wide.Select(side[x] > 0, aboveWhite[x], belowBlack[x]);
                Wide priorMean = Wide.Select(covered, Wide.Max(value[x] + side[x] * excess, black), grey);
                Wide priorVariance = Wide.Select(covered, T.PriorVariance, UncoveredVariance);
                Wide pull = Wide.Select(measured, 0, Wide.Max(1 - priorVariance / spread, Wide.Min(T.Reversion * (growth - drift) / priorVariance, 0.5f)));
                Wide follow = Wide.Select(measured | ~covered, 0, T.Follow * Wide.Square(Wide.Saturate((spread / priorVariance - T.FollowFrom) / (1 - T.FollowFrom))));
                mean = Wide.Lerp(mean, priorMean, Wide.Min(pull + follow, 1));
                spread = Wide.Select(measured, spread, Wide.Min(spread, priorVariance));

                // Update. A clipped value moves the estimate only from the wrong side, and makes it no surer.
                Wide valueVariance = noise[x] + unit * (T.BlurActivity * Wide.Min(blur[x], 1) + T.BlurEvent * blurCount[x]);
                Wide innovation = value[x] - mean, gain = spread / (spread + valueVariance);
                mean = Wide.Select(measured | innovation * side[x] > 0, Wide.MultiplyAdd(gain, innovation, mean), mean);
                spread = Wide.Select(measured, gain * valueVariance, spread);

                level[x] = mean;
                variance[x] = spread;
                floor[x] = Wide.Select(side[x] > 0, Wide.Min(value[x], mean), black - T.BelowBlack);
                ceiling[x] = Wide.Select(side[x] < 0, Wide.Max(value[x], mean), brightest);
                confidence[x] = Wide.Square(T.Confident / (T.Confident + spread));
            }
        }
    }
}
