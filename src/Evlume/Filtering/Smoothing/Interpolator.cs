using System.Runtime.CompilerServices;
using Evlume.Motion;
using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// Makes the image between two final moments. Moving both along the flow gives a clean image that may be wrong; the
/// events give a right one that is coarse and noisy. The result is the first, corrected wherever the second departs
/// from it by more than the events' noise: a Wiener filter on the departure, at two scales.
/// </summary>
internal sealed class Interpolator(FilterContext context)
{
    // The variance of the events' image half-way, in units of EventTrust.Unit: from the thresholds' steps, and from each event.
    private const float StepVariance = 0.09f, StepsWhenQuiet = 0.1f, EventVariance = 0.008f, MostEventsCounted = 8;

    // The variance there for each unit of squared mismatch between the events and the two moments.
    private const float MismatchVariance = 0.022f;

    // Where the two moved images disagree the flow is wrong, and the events get the benefit of the doubt.
    private const float FlowErrorWeight = 0.15f;

    // The share of that noise that remains after the blur.
    private const float CoarseNoiseShare = 0.6f;

    // The mismatch is spread over the interval by its events and by time, which counts as this many events.
    private const float TimeAsEvents = 3;

    // The backward pass claims no gain from fusing its two routes, so the errors are smaller than its variances.
    private const float MomentVarianceShare = 0.7f;

    private readonly EventTrack _track = new(context);
    private readonly HotPixelPatch _hotPixels = new(context);
    private readonly Plane _moved = context.Layout.NewPlane();
    private readonly Plane _departure = context.Layout.NewPlane(), _noise = context.Layout.NewPlane();

    // The departure blurred, its square, and the square of the rest.
    private readonly Plane _coarse = context.Layout.NewPlane();
    private readonly Plane _coarseEnergy = context.Layout.NewPlane(), _fineEnergy = context.Layout.NewPlane();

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
        float share = (float)(timeUs - from.TimeUs) / (to.TimeUs - from.TimeUs);
        context.ForBands(band =>
        {
            _track.Advance(band, from.TimeUs, timeUs);
            var (first, end) = context.Layout.RowsOf(band);
            Row flowError = new(stackalloc float[_moved.Stride]);
            for (int y = first; y < end; y++)
            {
                FollowMotion(y, from, to, share, flowError);
                FollowEvents(y, from, to, share, Clock.Seconds(timeUs - from.TimeUs), flowError);
            }
        });
        _hotPixels.Apply(_departure);
        context.ForRows(SplitDeparture);
        context.ForRows((first, end) => Correct(first, end, from, to, share, intensity, deviation));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Wide SignalShare(Wide energy, Wide noise) => Wide.Max(1 - noise / (energy + 1e-12f), 0);

    private void FollowMotion(int y, Moment from, Moment to, float share, Row flowError)
    {
        var (width, height, stride) = (_moved.Width, _moved.Height, _moved.Stride);
        Row u = new(stackalloc float[stride]), v = new(stackalloc float[stride]);
        Row late = new(stackalloc float[stride]), moved = _moved[y];
        to.Flow.ReadRow(y, u, v);
        Warp.Cubic(from.Belief.Level, y, u, v, -share, moved);
        Warp.Cubic(to.Belief.Level, y, u, v, 1 - share, late);
        Wide back = -share, forth = 1 - share;
        for (int x = 0; x < width; x += Wide.Count)
        {
            // What enters or leaves the view is taken from the moment that holds it.
            Wide earlyWeight = forth * (Warp.Coverage(x, y, u[x] * back, v[x] * back, width, height) + 1e-3f);
            Wide lateWeight = -back * (Warp.Coverage(x, y, u[x] * forth, v[x] * forth, width, height) + 1e-3f);
            flowError[x] = Wide.Square(moved[x] - late[x]);
            moved[x] = Wide.Lerp(moved[x], late[x], lateWeight / (earlyWeight + lateWeight));
        }
    }

    private void FollowEvents(int y, Moment from, Moment to, float share, float seconds, Row flowError)
    {
        int stride = _moved.Stride;
        Row change = new(stackalloc float[stride]);
        Row activity = new(stackalloc float[stride]), region = new(stackalloc float[stride]);
        _track.ReadChange(y, seconds, change);
        Stencils.Box5(to.Count, y, activity);
        to.RegionCount.ReadRow(y, region);

        Row start = from.Belief.Level[y], finish = to.Belief.Level[y], wholeChange = to.Change[y], wholeCount = to.Count[y];
        Row count = _track.Count(y), moved = _moved[y], departure = _departure[y], noise = _noise[y];
        var trust = to.Trust;
        // As on a Brownian bridge, the noise is nothing at either moment and greatest half-way.
        Wide bridge = 4 * share * (1 - share), unit = trust.Unit, timeSoFar = TimeAsEvents * share;
        for (int x = 0, width = _moved.Width; x < width; x += Wide.Count)
        {
            Wide support = trust.Support(wholeCount[x], activity[x], region[x]), mismatch = finish[x] - start[x] - wholeChange[x];
            Wide progress = (count[x] * support + timeSoFar) / (wholeCount[x] * support + TimeAsEvents);
            departure[x] = Wide.Clamp(start[x] + change[x] * support + progress * mismatch - moved[x], -20, 20);
            Wide events = StepVariance * Wide.Min(activity[x] + StepsWhenQuiet, 1)
                + EventVariance * Wide.Min(activity[x], MostEventsCounted);
            Wide own = unit * events + MismatchVariance * mismatch * mismatch;
            noise[x] = bridge * own * own / (own + FlowErrorWeight * flowError[x]);
        }
    }

    private void SplitDeparture(int first, int end)
    {
        for (int y = first; y < end; y++)
        {
            Row departure = _departure[y], coarse = _coarse[y], fineEnergy = _fineEnergy[y], coarseEnergy = _coarseEnergy[y];
            Stencils.Blur(_departure, y, coarse);
            for (int x = 0, width = _moved.Width; x < width; x += Wide.Count)
            {
                fineEnergy[x] = Wide.Square(departure[x] - coarse[x]);
                coarseEnergy[x] = Wide.Square(coarse[x]);
            }
        }
    }

    private void Correct(int first, int end, Moment from, Moment to, float share, Plane intensity, Plane? deviation)
    {
        Row fineEnergy = new(stackalloc float[_moved.Stride]), coarseEnergy = new(stackalloc float[_moved.Stride]);
        Wide dark = context.Camera.DarkLevel;
        for (int y = first; y < end; y++)
        {
            Stencils.Box5(_fineEnergy, y, fineEnergy);
            Stencils.Box5(_coarseEnergy, y, coarseEnergy);
            Row moved = _moved[y], departure = _departure[y], coarse = _coarse[y], noise = _noise[y], into = intensity[y];
            Row varianceFrom = from.Belief.Variance[y], varianceTo = to.Belief.Variance[y], spread = (deviation ?? intensity)[y];
            for (int x = 0, width = _moved.Width; x < width; x += Wide.Count)
            {
                Wide coarseShare = SignalShare(coarseEnergy[x], CoarseNoiseShare * noise[x]);
                Wide fineShare = SignalShare(fineEnergy[x], noise[x]);
                Wide level = moved[x] + coarseShare * coarse[x] + fineShare * (departure[x] - coarse[x]);
                Wide light = Wide.Min(Wide.Exp(level), Camera.Brightest);
                into[x] = Wide.Max(light - dark, 0);
                if (deviation is not null)
                {
                    // The events' noise remains where they were believed, and a part of it stands for the flow's error elsewhere.
                    Wide between = noise[x] * (0.15f + 1.5f * (coarseShare + fineShare));
                    spread[x] = light * Wide.Sqrt(
                        MomentVarianceShare * Wide.Lerp(varianceFrom[x], varianceTo[x], share) + between);
                }
            }
        }
    }
}
