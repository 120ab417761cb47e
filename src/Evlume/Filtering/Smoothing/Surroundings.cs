using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// What the forward pass needs to know of each pixel's neighbours, and of the whole frame, before it updates the pixel.
/// </summary>
internal sealed class Surroundings(FilterContext context, ExposureReader exposure)
{
    // A measured pixel has changed when its squared change exceeds three deviations of noise and this.
    private const float LeastSquaredChange = 0.002f;

    private readonly TileMeans _counts = new(context.Layout.Width, context.Layout.Height);
    private readonly (float Moving, float Measured)[] _rows = new (float, float)[context.Layout.Height];

    /// <summary>A measured pixel's squared innovation, less what its variances lead one to expect; 0 at the others.</summary>
    public Plane Surprise { get; } = context.Layout.NewPlane();

    public ClipPrior Prior { get; } = new(context);

    /// <summary>Looks over the exposure just read, and sets the moment's trust and regional counts.</summary>
    public void Survey(Moment previous, Moment moment)
    {
        context.ForRows((first, end) => SurveyRows(first, end, previous.Belief, moment));
        Prior.Decide();
        context.Workers.ForRows(_counts.Means.Width, _counts.Means.Height, (first, end) => AverageRegions(first, end, moment));

        float moving = 0, measured = 100;
        foreach (var row in _rows)
            (moving, measured) = (moving + row.Moving, measured + row.Measured);
        moment.Trust = new(context.Camera, Clock.Seconds(moment.TimeUs - previous.TimeUs), moving / measured);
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
        Wide moving = 0, measured = 0;
        for (int x = 0, width = Surprise.Width; x < width; x += Wide.Count)
        {
            var isMeasured = noise[x] > 0 & Wide.Abs(side[x]) < 0.5f & Wide.Indices < width - x;
            var hasChanged = Wide.Square(value[x] - level[x]) > 9 * (noise[x] + Wide.Min(variance[x], noise[x]))
                + LeastSquaredChange;
            measured += Wide.Select(isMeasured, 1, 0);
            moving += Wide.Select(isMeasured & hasChanged, 1, 0);

            predicted[x] = level[x] + change[x];
            Wide expected = variance[x] + noise[x] + eventVariance * count[x];
            surprise[x] = Wide.Select(isMeasured, Wide.Square(value[x] - predicted[x]) - expected, 0);
        }
        _rows[y] = (moving.Sum(), measured.Sum());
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
}
