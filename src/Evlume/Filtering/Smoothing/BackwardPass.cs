using Evlume.Motion;
using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// Brings what later frames show back to earlier moments by two routes: through each pixel's own events (the
/// Rauch-Tung-Striebel step), and along the motion, from the pixel where the same point of the scene is seen next. The
/// second route reaches pixels that are never unclipped, and averages away the errors of single pixels.
/// </summary>
internal sealed class BackwardPass(FilterContext context)
{
    // The variance that a move adds: always, for each unit of squared slope, and for each of mismatch nearby.
    private const float MoveVariance = 0.0005f, PerSlope = 0.0075f, PerMismatch = 1.6f;

    // A mismatch counts against the flow only beyond this many times the variance that is expected of it.
    private const float ExpectedMargin = 3.2f;

    // Variances below this all test the flow equally well; a position outside the image gets the second.
    private const float FinestTest = 0.003f, OutsideVariance = 10;

    // The next moment's belief, moved back along the flow.
    private readonly Belief _moved = new(context.Layout);

    // How well each pixel can test the flow, and that times the mismatch it finds.
    private readonly Plane _testWeight = context.Layout.NewPlane(), _weightedMismatch = context.Layout.NewPlane();

    /// <summary>Gives a moment's smoothed belief from the next moment's, whose edges must be extended.</summary>
    public void Step(Moment moment, Moment next, Belief nextSmoothed, Belief into)
    {
        context.ForRows((first, end) => FollowEventsAndMotion(first, end, moment.Belief, next, nextSmoothed, into));
        context.ForRows((first, end) => Fuse(first, end, moment, into));
    }

    private void FollowEventsAndMotion(int first, int end, Belief filtered, Moment next, Belief nextSmoothed, Belief into)
    {
        var (width, height) = (_testWeight.Width, _testWeight.Height);
        Row u = new(stackalloc float[_testWeight.Stride]), v = new(stackalloc float[_testWeight.Stride]);
        for (int y = first; y < end; y++)
        {
            Row movedLevel = _moved.Level[y], movedVariance = _moved.Variance[y], testWeight = _testWeight[y], weightedMismatch = _weightedMismatch[y];
            next.Flow.ReadRow(y, u, v);
            Warp.Cubic(nextSmoothed.Level, y, u, v, 1, movedLevel);
            Warp.Linear(nextSmoothed.Variance, y, u, v, 1, movedVariance);
            movedLevel.ExtendEdges(width);

            Row levelNow = filtered.Level[y], varianceNow = filtered.Variance[y], change = next.Change[y], changeVariance = next.ChangeVariance[y];
            Row levelNext = nextSmoothed.Level[y], varianceNext = nextSmoothed.Variance[y], level = into.Level[y], variance = into.Variance[y];
            for (int x = 0; x < width; x += Wide.Count)
            {
                Wide gain = varianceNow[x] / (varianceNow[x] + changeVariance[x]);
                level[x] = Wide.Lerp(levelNow[x], levelNext[x] - change[x], gain);
                variance[x] = gain * Wide.MultiplyAdd(gain, varianceNext[x], changeVariance[x]);

                movedVariance[x] += OutsideVariance * (1 - Warp.Coverage(x, y, u[x], v[x], width, height));
                Wide expected = variance[x] + movedVariance[x];
                testWeight[x] = 1 / Wide.Square(expected + FinestTest);
                weightedMismatch[x] = testWeight[x] * (Wide.Square(movedLevel[x] - level[x]) - ExpectedMargin * expected);
            }
        }
    }

    private void Fuse(int first, int end, Moment moment, Belief belief)
    {
        int width = _testWeight.Width;
        Row testWeight = new(stackalloc float[_testWeight.Stride]), weightedMismatch = new(stackalloc float[_testWeight.Stride]);
        for (int y = first; y < end; y++)
        {
            Stencils.Box5(_testWeight, y, testWeight);
            Stencils.Box5(_weightedMismatch, y, weightedMismatch);
            Row above = _moved.Level[y - 1], moved = _moved.Level[y], below = _moved.Level[y + 1], movedVariance = _moved.Variance[y];
            Row level = belief.Level[y], variance = belief.Variance[y], floor = moment.Floor[y], ceiling = moment.Ceiling[y];
            for (int x = 0; x < width; x += Wide.Count)
            {
                // The move errs on slopes, as the flow is never exact, and wherever the neighbourhood shows it to be wrong.
                Wide slope = Wide.Square(moved[x + 1] - moved[x - 1]) + Wide.Square(below[x] - above[x]);
                Wide doubt = movedVariance[x] + MoveVariance + PerSlope * slope + PerMismatch * Wide.Max(weightedMismatch[x] / testWeight[x], 0);
                Wide gain = variance[x] / (variance[x] + doubt);
                level[x] = Wide.Clamp(Wide.Lerp(level[x], moved[x], gain), floor[x], ceiling[x]);
                // The two routes share most of their evidence, so together they are no surer than the better one.
                variance[x] = Wide.Min(variance[x], doubt);
            }
            level.ExtendEdges(width);
            variance.ExtendEdges(width);
        }
    }
}
