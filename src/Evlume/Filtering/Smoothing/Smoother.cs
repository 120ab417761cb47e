using Evlume.Motion;
using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// Runs the forward pass as keyframes come, and a backward pass whenever a lookahead's worth is waiting. That pass
/// finishes the older half of the moments and drafts the newer half. Each moment thus gets two results, and across a
/// half the draft fades into the later one, so no seam shows.
/// </summary>
internal sealed class Smoother : IFilter
{
    public const long DefaultLookaheadUs = 2_000_000;
    private const long DefaultBudgetBytes = 320L << 20;
    private const int BytesPerEvent = 8;

    private readonly FilterContext _context;
    private readonly ForwardPass _forward;
    private readonly BackwardPass _backward;
    private readonly Despeckler _despeckler;
    private readonly Interpolator _interpolator;
    private readonly Stack<Moment> _spareMoments = new();
    private readonly Stack<Belief> _spareBeliefs = new();

    // Oldest first: the final moments that images are still wanted from, then those that wait.
    private readonly List<Moment> _moments = [];
    private int _final;

    public Smoother(FilterContext context)
    {
        var motion = new MotionFusion(context);
        (_context, _forward, _backward) = (context, new(context, motion), new(motion));
        (_despeckler, _interpolator) = (new(context), new(context));
    }

    public long ReadyUntilUs => _final < 2 ? long.MinValue : _moments[_final - 1].TimeUs;

    public long DoneThroughUs => _moments.Count == 0 ? long.MinValue : _moments[0].TimeUs;

    public Flow Flow => _moments[1].Flow;

    public void Push(Keyframe key)
    {
        DropBefore(ReadyUntilUs);
        var moment = _spareMoments.TryPop(out var spare) ? spare : _forward.NewMoment();
        moment.TimeUs = key.TimeUs;
        if (_moments.Count == 0)
            _forward.Start(moment);
        else
            _forward.Step(_moments[^1], key, moment);
        _moments.Add(moment);

        int waiting = _moments.Count - _final;
        if (waiting >= 2 && LookaheadIsFull(waiting))
        {
            int drafted = _moments.Count(moment => moment.Draft is not null);
            Smooth(finalCount: drafted > 0 ? drafted : waiting / 2);
        }
    }

    public void Finish() => Smooth(_moments.Count - _final);

    public void Render(long timeUs, Plane intensity, Plane? deviation)
    {
        DropBefore(timeUs);
        _interpolator.Render(_moments[0], _moments[1], timeUs, intensity, deviation);
    }

    private bool LookaheadIsFull(int waiting)
    {
        long spanUs = _moments[^1].TimeUs - _moments[_final].TimeUs;
        if (_context.Options.LookaheadUs is { } lookaheadUs)
            return spanUs >= lookaheadUs;
        var layout = _context.Layout;
        long momentBytes = (long)Moment.Planes * Plane.StrideOf(layout.Width) * layout.Height * sizeof(float);
        long planeBytes = layout.Layers * waiting * momentBytes;
        long eventBytes = _context.Events.CountBetween(_moments[_final].TimeUs, _moments[^1].TimeUs) * BytesPerEvent;
        return spanUs >= DefaultLookaheadUs || planeBytes + eventBytes >= DefaultBudgetBytes;
    }

    private void DropBefore(long timeUs)
    {
        for (; _final >= 2 && _moments[1].TimeUs <= timeUs; _final--)
        {
            _interpolator.Leave(_moments[0], _moments[1]);
            _spareMoments.Push(_moments[0]);
            _moments.RemoveAt(0);
        }
    }

    /// <summary>Goes back over the waiting moments, and finishes the oldest so many.</summary>
    private void Smooth(int finalCount)
    {
        int firstDraft = _final + finalCount, drafted = _moments.Count(moment => moment.Draft is not null);
        Belief? later = null;
        for (int index = _moments.Count - 1; index >= _final; index--)
        {
            var (moment, smoothed) = (_moments[index], _spareBeliefs.TryPop(out var spare) ? spare : new(_context.Layout));
            if (later is null)
            {
                Mix(moment.Belief, moment.Belief, 0, smoothed);
            }
            else
            {
                _backward.Step(moment, _moments[index + 1], later, smoothed);
                if (index + 1 < firstDraft)
                    _spareBeliefs.Push(later);
            }
            later = smoothed;

            if (index >= firstDraft)
            {
                moment.Draft = smoothed;
                continue;
            }
            Mix(moment.Draft ?? smoothed, smoothed, (index - _final + 1f) / (drafted + 1), moment.Belief);
            _despeckler.Apply(moment);
            if (moment.Draft is not null)
                _spareBeliefs.Push(moment.Draft);
            moment.Draft = null;
        }
        if (later is not null)
            _spareBeliefs.Push(later);
        _final = firstDraft;
    }

    private void Mix(Belief from, Belief to, float share, Belief into) => _context.ForRows((first, end) =>
    {
        for (int y = first; y < end; y++)
        {
            Mix(from.Level[y], to.Level[y], share, into.Level[y], into.Level.Width);
            Mix(from.Variance[y], to.Variance[y], share, into.Variance[y], into.Level.Width);
        }
    });

    private static void Mix(Row from, Row to, float share, Row into, int width)
    {
        for (int x = 0; x < width; x += Wide.Count)
            into[x] = Wide.Lerp(from[x], to[x], share);
        into.ExtendEdges(width);
    }
}
