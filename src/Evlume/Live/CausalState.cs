using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Live;

/// <summary>
/// The estimate at the latest keyframe, and two tallies of the events since. The head has them all, for the images.
/// The trail stays behind in the log, and catches up through an exposure once its frame has come.
/// </summary>
internal sealed class CausalState
{
    private const float Ignorance = 100;
    private const long SampleSpacingUs = 4000;
    private const int MostSamplesEachSide = 5, StepEvents = 1 << 15;

    private readonly EventLog _log;
    private readonly EventTally _trail;
    private readonly Plane _mark;
    private readonly FrameUpdate[] _updates;
    private Anchor[] _next;
    private long _trailPosition;

    /// <summary>Starts from grey at a time, with the log's later events already counted.</summary>
    public CausalState(Outlook outlook, EventLog log, long originUs)
    {
        var layout = outlook.Layout;
        (Outlook, _log, Head, _trail) = (outlook, log, new(layout, originUs), new(layout, originUs));
        (_mark, _trailPosition) = (_trail.NewMark(), log.Find(originUs + 1));
        _updates = [.. Enumerable.Range(0, layout.Layers).Select(layer => new FrameUpdate(layout, layer))];
        Anchors = [.. _updates.Select(_ => new Anchor(layout))];
        _next = [.. _updates.Select(_ => new Anchor(layout))];
        foreach (var anchor in Anchors)
        {
            anchor.Level.Fill(outlook.Camera.LogGrey);
            anchor.Variance.Fill(Ignorance);
        }
        for (long position = _trailPosition; position < log.End; position += log.From(position).Length)
            Head.Add(log.From(position));
    }

    public Outlook Outlook { get; private set; }

    /// <summary>One for each layer.</summary>
    public Anchor[] Anchors { get; private set; }

    public EventTally Head { get; }

    /// <summary>The anchors' time, on the events' clock.</summary>
    public long AnchorUs => Head.OriginUs;

    /// <summary>Whether so many events wait for the trail that preparing a keyframe at one go would hold up the next ones.</summary>
    public bool IsBusy => _log.End - _trailPosition > StepEvents;

    /// <summary>Counts the trail's events before a position of the log, which is about to drop them.</summary>
    public void TrailTo(long position)
    {
        for (ReadOnlySpan<Event> run; _trailPosition < position; _trailPosition += run.Length)
            _trail.Add(run = _log.From(_trailPosition));
    }

    /// <summary>Passes over the events now in the log, which came too late to count.</summary>
    public void SkipLog() => _trailPosition = _log.End;

    /// <summary>Works out the anchors at a keyframe on the events' clock. It changes nothing that images are made from.</summary>
    /// <returns>The keyframe after each short step of the work; after the last, with any jump of gain undone.</returns>
    public IEnumerable<Keyframe> Prepare(Keyframe key, Outlook outlook, GainFollower? gain)
    {
        int eachSide = (int)Math.Min(MostSamplesEachSide, (key.EndUs - key.StartUs + SampleSpacingUs) / (2 * SampleSpacingUs));
        for (int sample = -eachSide; sample <= eachSide; sample++)
        {
            long timeUs = key.TimeUs + 2 * sample * (sample < 0 ? key.TimeUs - key.StartUs
                : key.EndUs - key.TimeUs) / (2 * eachSide + 1);
            while (!TrailTowards(timeUs))
                yield return key;
            if (sample == 0)
                _trail.Mark(_mark);
            for (int layer = 0; layer < _updates.Length; layer++)
            {
                if (key.Frame is not null)
                    _updates[layer].Sample(outlook.Camera, _trail, timeUs, sample, eachSide);
                if (sample == 0)
                    _updates[layer].TakeMiddle(outlook, _trail, timeUs, Anchors[layer], _next[layer]);
            }
            yield return key;
        }
        _trail.Rebase(key.TimeUs, _mark);

        for (int layer = 0; layer < _updates.Length; layer++)
        {
            _updates[layer].Predict(Anchors[layer], Outlook.Camera.DarkLevel, outlook.Camera.DarkLevel, _next[layer]);
            yield return key;
            if (key.Frame is null)
                continue;
            if (layer == 0 && gain is not null)
                key = gain.Correct(key, outlook, _next[0]);
            _updates[layer].Correct(outlook.Camera, outlook.Sensor!, key, Anchors[layer], _next[layer]);
            yield return key;
        }
    }

    /// <summary>Puts the prepared anchors in place.</summary>
    public void Commit(Outlook outlook)
    {
        Head.Rebase(_trail.OriginUs, _mark);
        // A copy, so that its identity tells a renderer whether the anchors are new.
        (Anchors, _next, Outlook) = (_next, Anchors, outlook with { });
    }

    /// <summary>Counts a step's worth of the events up to and including a time; true when none is left.</summary>
    private bool TrailTowards(long timeUs)
    {
        for (long end = _trailPosition + StepEvents; _trailPosition < end;)
        {
            var run = _log.From(_trailPosition);
            if ((run = run[..run.CountBefore(timeUs + 1)]).IsEmpty)
                return true;
            _trail.Add(run);
            _trailPosition += run.Length;
        }
        return false;
    }
}
