using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// What the forward pass needs to know of each pixel's neighbours, and of the whole frame, before it updates the pixel.
/// </summary>
internal sealed class Surroundings(FilterContext context, ExposureReader exposure)
{
    // A measured pixel has changed when its squared change exceeds three deviations of noise and this.
    private const float LeastSquaredChange = 0.002f;

    // The drift is a mean over about the first time, which starts as if none had been seen for the second.
    private const float DriftMemorySeconds = 4, DriftCautionSeconds = 1;

    private readonly TileMeans _counts = new(context.Layout.Width, context.Layout.Height);
    private readonly RowSums[] _rows = new RowSums[context.Layout.Height];
    private float _overstated, _watchedSeconds;

    /// <summary>A measured pixel's squared innovation, less what its variances lead one to expect; 0 at the others.</summary>
    public Plane Surprise { get; } = context.Layout.NewPlane();

    /// <summary>
    /// By how much a second the events have lately overstated the change at measured pixels: their leak, and any error in
    /// the balance of the two thresholds. In a clipped region, no frame would ever take that back.
    /// </summary>
    public float EventDrift => _overstated / (_watchedSeconds + DriftCautionSeconds);

    public ClipPrior Prior { get; } = new(context);

    /// <summary>Looks over the exposure just read, and sets the moment's trust and regional counts.</summary>
    public void Survey(Moment previous, Moment moment)
    {
        context.ForRows((first, end) => SurveyRows(first, end, previous.Belief, moment));
        Prior.Decide();
        context.Workers.ForRows(_counts.Means.Width, _counts.Means.Height, (first, end) => AverageRegions(first, end, moment));

        RowSums all = new(0, 100, 0);
        foreach (var row in _rows)
            all = new(all.Moving + row.Moving, all.Measured + row.Measured, all.Overstated + row.Overstated);
        float seconds = Clock.Seconds(moment.TimeUs - previous.TimeUs);
        moment.Trust = new(context.Camera, seconds, all.Moving / all.Measured);

        // In a still scene the leak events are doubted one by one instead.
        float motion = moment.Trust.Motion, kept = MathF.Exp(-motion * seconds / DriftMemorySeconds);
        _overstated = kept * _overstated + motion * all.Overstated / all.Measured;
        _watchedSeconds = kept * _watchedSeconds + motion * seconds;
    }

    private void SurveyRows(int first, int end, Belief previous, Moment moment)
    {
        Row predicted = new(stackalloc float[Surprise.Stride]);
        float eventVariance = EventTrust.UnitOf(context.Camera) * ForwardPass.PerEvent;
        for (int y = first; y < end; y++)
        {
            CompareRow(y, previous, moment, eventVariance, predicted);
            _counts.Add(y, moment.Count[y]);
            Prior.Vote(y, exposure, predicted, previous.Variance[y]);
        }
    }

    private void CompareRow(int y, Belief previous, Moment moment, float eventVariance, Row predicted)
    {
        Row value = exposure.Value[y], noise = exposure.Noise[y], side = exposure.Side[y], surprise = Surprise[y];
        Row level = previous.Level[y], variance = previous.Variance[y], change = moment.Change[y], count = moment.Count[y];
        Wide moving = 0, measured = 0, overstated = 0;
        for (int x = 0, width = Surprise.Width; x < width; x += Wide.Count)
        {
            var isMeasured = noise[x] > 0 & Wide.Abs(side[x]) < 0.5f & Wide.Indices < width - x;
            var hasChanged = Wide.Square(value[x] - level[x]) > 9 * (noise[x] + Wide.Min(variance[x], noise[x]))
                + LeastSquaredChange;
            measured += Wide.Select(isMeasured, 1, 0);
            moving += Wide.Select(isMeasured & hasChanged, 1, 0);

            predicted[x] = level[x] + change[x];
            overstated += Wide.Select(isMeasured & variance[x] < ClipPrior.Variance, Wide.Clamp(predicted[x] - value[x], -1, 1), 0);
            Wide expected = variance[x] + noise[x] + eventVariance * count[x];
            surprise[x] = Wide.Select(isMeasured, Wide.Square(value[x] - predicted[x]) - expected, 0);
        }
        _rows[y] = new(moving.Sum(), measured.Sum(), overstated.Sum());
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

    private readonly record struct RowSums(float Moving, float Measured, float Overstated);
}
