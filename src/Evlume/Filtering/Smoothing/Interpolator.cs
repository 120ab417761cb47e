using Evlume.Motion;
using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// Makes the image between two final moments. Moving both along the flow gives a clean image that may be wrong; the
/// events give a right one that is coarse and noisy. The result is the first, corrected wherever the second departs
/// from it by more than the events' noise.
/// </summary>
internal sealed class Interpolator(FilterContext context, Shrinkage shrinkage)
{
    private readonly EventTrack _track = new(context);
    private readonly HotPixelPatch _hotPixels = new(context);
    private readonly Plane _moved = context.Layout.NewPlane(), _departure = context.Layout.NewPlane(), _noise = context.Layout.NewPlane();

    /// <summary>Follows the events through an interval that no more images are wanted from.</summary>
    public void Leave(Moment from, Moment to) => context.ForBands(band =>
    {
        _track.Advance(band, from.TimeUs, to.TimeUs);
        var (first, end) = context.Layout.RowsOf(band);
        float seconds = Clock.Seconds(to.TimeUs - from.TimeUs);
        Row change = new(stackalloc float[_moved.Stride]);
        for (int y = first; y < end; y++)
        {
            _track.ReadChange(y, seconds, change);
            _track.Rebase(y, seconds, change, _track.Count(y));
        }
    });

    public void Render(Moment from, Moment to, long timeUs, Plane intensity, Plane? deviation)
    {
        context.ForBands(band => Predict(band, from, to, timeUs));
        _hotPixels.Apply(_departure);
        shrinkage.Split(_departure);
        context.ForRows((first, end) => Correct(first, end, from, to, Share(from, to, timeUs), intensity, deviation));
    }

    private static float Share(Moment from, Moment to, long timeUs) => (float)(timeUs - from.TimeUs) / (to.TimeUs - from.TimeUs);

    private void Predict(int band, Moment from, Moment to, long timeUs)
    {
        _track.Advance(band, from.TimeUs, timeUs);
        var (first, end) = context.Layout.RowsOf(band);
        var (width, height, stride) = (_moved.Width, _moved.Height, _moved.Stride);
        Row u = new(stackalloc float[stride]), v = new(stackalloc float[stride]), early = new(stackalloc float[stride]), late = new(stackalloc float[stride]);
        Row change = new(stackalloc float[stride]), activity = new(stackalloc float[stride]), region = new(stackalloc float[stride]);
        var trust = to.Trust;
        float share = Share(from, to, timeUs);
        Wide bridge = trust.Unit * Math.Min(1, T.BridgeRise * share * (1 - share));
        for (int y = first; y < end; y++)
        {
            to.Flow.ReadRow(y, u, v);
            Warp.Cubic(from.Belief.Level, y, u, v, -share, early);
            Warp.Cubic(to.Belief.Level, y, u, v, 1 - share, late);
            _track.ReadChange(y, Clock.Seconds(timeUs - from.TimeUs), change);
            Stencils.Box5(to.Count, y, activity);
            to.RegionCount.ReadRow(y, region);
            Row start = from.Belief.Level[y], finish = to.Belief.Level[y], wholeChange = to.Change[y], wholeCount = to.Count[y], count = _track.Count(y);
            Row moved = _moved[y], departure = _departure[y], noise = _noise[y];
            for (int x = 0; x < width; x += Wide.Count)
            {
                Wide earlyWeight = (1 - share) * (Warp.Coverage(x, y, u[x] * -share, v[x] * -share, width, height) + 1e-3f);
                Wide lateWeight = share * (Warp.Coverage(x, y, u[x] * (1 - share), v[x] * (1 - share), width, height) + 1e-3f);
                moved[x] = Wide.Lerp(early[x], late[x], lateWeight / (earlyWeight + lateWeight));

                // What the events leave unexplained between the two moments went wrong mostly at the events themselves.
                Wide support = trust.Support(wholeCount[x], activity[x], region[x]), timeWeight = T.BridgeTime;
                Wide progress = (count[x] * support + timeWeight * share) / (wholeCount[x] * support + timeWeight);
                Wide byEvents = start[x] + change[x] * support + progress * (finish[x] - start[x] - wholeChange[x]);
                departure[x] = Wide.Clamp(byEvents - moved[x], -20, 20);
                noise[x] = bridge * (T.StepNoise * Wide.Min(activity[x] + T.StepFloor, 1) + T.CountNoise * Wide.Min(activity[x], T.CountMost)) + T.MismatchNoise * share * (1 - share) * Wide.Square(finish[x] - start[x] - wholeChange[x]);
            }
        }
    }

    private void Correct(int first, int end, Moment from, Moment to, float share, Plane intensity, Plane? deviation)
    {
        Row fineEnergy = new(stackalloc float[_moved.Stride]), coarseEnergy = new(stackalloc float[_moved.Stride]);
        Wide dark = context.Camera.DarkLevel;
        for (int y = first; y < end; y++)
        {
            Stencils.Box5(shrinkage.FineEnergy, y, fineEnergy);
            Stencils.Box5(shrinkage.CoarseEnergy, y, coarseEnergy);
            Row moved = _moved[y], departure = _departure[y], coarse = shrinkage.Coarse[y], noise = _noise[y];
            Row varianceFrom = from.Belief.Variance[y], varianceTo = to.Belief.Variance[y], into = intensity[y], spread = (deviation ?? intensity)[y];
            for (int x = 0, width = _moved.Width; x < width; x += Wide.Count)
            {
                Wide coarseShare = Shrinkage.SignalShare(coarseEnergy[x], T.CoarseNoise * noise[x]);
                Wide fineShare = Shrinkage.SignalShare(fineEnergy[x], noise[x]);
                Wide light = Wide.Min(Wide.Exp(moved[x] + coarseShare * coarse[x] + fineShare * (departure[x] - coarse[x])), Camera.Brightest);
                into[x] = Wide.Max(light - dark, 0);
                if (deviation is not null)
                    spread[x] = light * Wide.Sqrt(T.DevKey * Wide.Lerp(varianceFrom[x], varianceTo[x], share) + noise[x] * (T.DevBase + fineShare));
            }
        }
    }
}
