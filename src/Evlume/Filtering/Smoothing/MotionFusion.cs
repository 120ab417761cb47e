using Evlume.Motion;
using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// Lets each pixel learn from the one where the same point of the scene lies at the moment before or after. That reaches
/// pixels which are never unclipped, and averages away the errors of single pixels.
/// </summary>
internal sealed class MotionFusion(FilterContext context)
{
    // The variance that a move adds: always, for each unit of squared slope, and for each of mismatch nearby.
    private const float MoveVariance = 0.0005f, PerSlope = 0.0075f, PerMismatch = 1.6f;

    // A mismatch counts against the flow only beyond this many times the variance that is expected of it.
    private const float ExpectedMargin = 3.2f;

    // Variances below the first all test the flow equally well; a position outside the image gets the second.
    private const float FinestTest = 0.003f, OutsideVariance = 10;

    // The other moment's belief, moved along the flow.
    private readonly Belief _moved = new(context.Layout);

    // How well each pixel can test the flow, and that times the mismatch it finds.
    private readonly Plane _testWeight = context.Layout.NewPlane(), _weightedMismatch = context.Layout.NewPlane();

    /// <summary>Improves a belief, within its moment's bounds, and extends its edges.</summary>
    /// <param name="belief">What to improve.</param>
    /// <param name="moment">Its moment.</param>
    /// <param name="other">The belief of a neighbouring moment, with its edges extended.</param>
    /// <param name="flow">The flow between the two.</param>
    /// <param name="direction">1 when the other is later, -1 when earlier.</param>
    /// <param name="prepareRow">Makes a row of the belief just before it is needed, while it stays in the cache.</param>
    public void Fuse(Belief belief, Moment moment, Belief other, Flow flow, int direction, Action<int>? prepareRow = null)
    {
        context.ForRows((first, end) =>
        {
            for (int y = first; y < end; y++)
            {
                prepareRow?.Invoke(y);
                Move(y, belief, other, flow, direction);
            }
        });
        context.ForRows((first, end) => Combine(first, end, moment, belief));
    }

    private void Move(int y, Belief belief, Belief other, Flow flow, int direction)
    {
        var (width, height) = (_testWeight.Width, _testWeight.Height);
        Row u = new(stackalloc float[_testWeight.Stride]), v = new(stackalloc float[_testWeight.Stride]);
        Row movedLevel = _moved.Level[y], movedVariance = _moved.Variance[y];
        Row level = belief.Level[y], variance = belief.Variance[y];
        Row testWeight = _testWeight[y], weightedMismatch = _weightedMismatch[y];
        flow.ReadRow(y, u, v, direction);
        Warp.Cubic(other.Level, y, u, v, 1, movedLevel);
        Warp.Linear(other.Variance, y, u, v, 1, movedVariance);
        movedLevel.ExtendEdges(width);
        for (int x = 0; x < width; x += Wide.Count)
        {
            movedVariance[x] += OutsideVariance * (1 - Warp.Coverage(x, y, u[x], v[x], width, height));
            Wide expected = variance[x] + movedVariance[x];
            testWeight[x] = 1 / Wide.Square(expected + FinestTest);
            weightedMismatch[x] = testWeight[x] * (Wide.Square(movedLevel[x] - level[x]) - ExpectedMargin * expected);
        }
    }

    private void Combine(int first, int end, Moment moment, Belief belief)
    {
        int width = _testWeight.Width;
        Row testWeight = new(stackalloc float[_testWeight.Stride]), weightedMismatch = new(stackalloc float[_testWeight.Stride]);
        for (int y = first; y < end; y++)
        {
            Stencils.Box5(_testWeight, y, testWeight);
            Stencils.Box5(_weightedMismatch, y, weightedMismatch);
            Row above = _moved.Level[y - 1], moved = _moved.Level[y];
            Row below = _moved.Level[y + 1], movedVariance = _moved.Variance[y];
            Row level = belief.Level[y], variance = belief.Variance[y], floor = moment.Floor[y], ceiling = moment.Ceiling[y];
            for (int x = 0; x < width; x += Wide.Count)
            {
                // The move errs on slopes, as the flow is never exact, and wherever the neighbourhood shows it to be wrong.
                Wide slope = Wide.Square(moved[x + 1] - moved[x - 1]) + Wide.Square(below[x] - above[x]);
                Wide mismatch = Wide.Max(weightedMismatch[x] / testWeight[x], 0);
                Wide doubt = movedVariance[x] + MoveVariance + PerSlope * slope + PerMismatch * mismatch;
                level[x] = Wide.Clamp(Wide.Lerp(level[x], moved[x], variance[x] / (variance[x] + doubt)), floor[x], ceiling[x]);
                // The two share most of their evidence, so together they are no surer than the better one.
                variance[x] = Wide.Min(variance[x], doubt);
            }
            belief.ExtendEdges(y);
        }
    }
}
