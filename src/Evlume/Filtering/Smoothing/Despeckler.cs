using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// Draws each uncertain pixel towards its surer neighbours, unless the detail there is more than its uncertainty.
/// </summary>
internal sealed class Despeckler(FilterContext context)
{
    // The share of a pixel's own variance that shows as fine detail, and the share of that detail which is always kept.
    private const float SpeckleShare = 0.4f, LeastKept = 0.05f;

    // Neighbours surer than this variance all count about the same.
    private const float SureVariance = 0.05f;

    private readonly Plane _weight = context.Layout.NewPlane(), _weighted = context.Layout.NewPlane();
    private readonly Plane _detail = context.Layout.NewPlane(), _energy = context.Layout.NewPlane();

    /// <summary>Changes the moment's level, within its bounds, and extends its edges.</summary>
    public void Apply(Moment moment)
    {
        context.ForRows((first, end) => Weigh(first, end, moment.Belief));
        context.ForRows((first, end) => FindDetail(first, end, moment.Belief));
        context.ForRows((first, end) => Shrink(first, end, moment));
    }

    private void Weigh(int first, int end, Belief belief)
    {
        for (int y = first; y < end; y++)
        {
            Row level = belief.Level[y], variance = belief.Variance[y], weight = _weight[y], weighted = _weighted[y];
            for (int x = 0, width = _weight.Width; x < width; x += Wide.Count)
            {
                weight[x] = 1 / (variance[x] + SureVariance);
                weighted[x] = weight[x] * level[x];
            }
        }
    }

    private void FindDetail(int first, int end, Belief belief)
    {
        Row weight = new(stackalloc float[_weight.Stride]), weighted = new(stackalloc float[_weight.Stride]);
        for (int y = first; y < end; y++)
        {
            Stencils.Blur(_weight, y, weight);
            Stencils.Blur(_weighted, y, weighted);
            Row level = belief.Level[y], detail = _detail[y], energy = _energy[y];
            for (int x = 0, width = _weight.Width; x < width; x += Wide.Count)
            {
                detail[x] = level[x] - weighted[x] / weight[x];
                energy[x] = Wide.Square(detail[x]);
            }
        }
    }

    private void Shrink(int first, int end, Moment moment)
    {
        Row energy = new(stackalloc float[_weight.Stride]);
        for (int y = first; y < end; y++)
        {
            Stencils.Box5(_energy, y, energy);
            Row level = moment.Belief.Level[y], variance = moment.Belief.Variance[y];
            Row detail = _detail[y], floor = moment.Floor[y], ceiling = moment.Ceiling[y];
            for (int x = 0, width = _weight.Width; x < width; x += Wide.Count)
            {
                // Uncertainty that comes from the prior is shared with the neighbours, so it makes no speckle.
                Wide own = Wide.Max(1 - variance[x] * (1 / ClipPrior.Variance), 0.1f) * Wide.Min(variance[x], 1);
                Wide noiseShare = Wide.Min(SpeckleShare * own / (energy[x] + 1e-12f), 1 - LeastKept);
                level[x] = Wide.Clamp(level[x] - noiseShare * detail[x], floor[x], ceiling[x]);
            }
            level.ExtendEdges(_weight.Width);
        }
    }
}
