using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// Brings what later frames show back to earlier moments: through each pixel's own events, by the Rauch-Tung-Striebel
/// step, and then along the motion.
/// </summary>
internal sealed class BackwardPass(MotionFusion motion)
{
    /// <summary>Gives a moment's smoothed belief from the next moment's, whose edges must be extended.</summary>
    public void Step(Moment moment, Moment next, Belief nextSmoothed, Belief into) =>
        motion.Fuse(into, moment, nextSmoothed, next.Flow, direction: 1,
            y => FollowEvents(y, moment.Belief, next, nextSmoothed, into));

    private static void FollowEvents(int y, Belief filtered, Moment next, Belief nextSmoothed, Belief into)
    {
        Row levelNow = filtered.Level[y], varianceNow = filtered.Variance[y];
        Row change = next.Change[y], growth = next.ChangeVariance[y];
        Row levelNext = nextSmoothed.Level[y], varianceNext = nextSmoothed.Variance[y];
        Row level = into.Level[y], variance = into.Variance[y];
        for (int x = 0, width = into.Level.Width; x < width; x += Wide.Count)
        {
            Wide gain = varianceNow[x] / (varianceNow[x] + growth[x]);
            level[x] = Wide.Lerp(levelNow[x], levelNext[x] - change[x], gain);
            variance[x] = gain * Wide.MultiplyAdd(gain, varianceNext[x], growth[x]);
        }
    }
}
