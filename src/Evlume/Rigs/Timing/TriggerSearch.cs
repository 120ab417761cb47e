namespace Evlume.Rigs;

/// <summary>Finds the pairing of frames and pulses that the pictures bear out best, or else the first that fits the times.</summary>
internal sealed class TriggerSearch
{
    private const int ShiftsTried = 4;

    // In correlation: a later reading of the frames' times has to do clearly better than an earlier one.
    private const double Margin = 0.01;

    private readonly RigEvidence _evidence;
    private readonly PulseTrain[] _trains;
    private readonly List<FrameActivity> _tried = [];

    public TriggerSearch(RigEvidence evidence, PulseTrain[] trains)
    {
        (_evidence, _trains) = (evidence, trains);
        var recorded = evidence.Frames;
        Try(recorded);
        var train = Pairing?.Train
            ?? trains.MinBy(train => (Math.Abs(train.StartsUs.Length - recorded.Timings.Length), train.WidthUs))!;
        if (!FrameOrder.Applies(recorded, train))
            return;
        var order = new FrameOrder(recorded, train);
        Try(order.InTurn());
        if (Match?.Geometry is { } geometry)
            Try(order.WithDrops(
                instants => new(evidence.Recording, instants, geometry, evidence.Photometry, evidence.Request.Cancellation)));
    }

    /// <summary>Null when no pulses fit the frames.</summary>
    public TriggerMatch? Pairing { get; private set; }

    /// <summary>What the pictures say under that pairing.</summary>
    public PictureMatch? Match { get; private set; }

    /// <summary>The recording on the frames' clock, with the frames' times and exposures taken from their pulses.</summary>
    public RetimedRecording Apply(TriggerMatch pairing) =>
        new(_evidence.Recording, pairing.Clock, [.. _evidence.Frames.Timings.Select(stamp => stamp.TimeUs)], pairing.Timings);

    private void Try(FrameActivity frames)
    {
        if (_tried.Any(frames.HasTimesLike))
            return;
        _tried.Add(frames);
        var sync = new TriggerSync(frames, _trains);
        if (sync.Guess() is not { } guess)
            return;
        var match = _evidence.Match(Apply(guess), guess.Clock, Shifts(guess, frames));
        if (match?.IsCredible == true && match.Correlation > (Match?.Correlation ?? 0) + Margin)
        {
            // What is left of the correction under the right pairing is the event pixels' own delay.
            Pairing = sync.Nearest(guess, match.Correction);
            long frameUs = Pairing.Timings[frames.Timings.Length / 2].TimeUs;
            long eventUs = guess.Clock.Then(match.Correction).ToEvents(guess.Timings[frames.Timings.Length / 2].TimeUs);
            Match = match with { Correction = new(Pairing.Clock.ToFrames(eventUs), frameUs) };
        }
        else if (Pairing is null)
        {
            (Pairing, Match) = (guess, match);
        }
    }

    private IEnumerable<Clock> Shifts(TriggerMatch guess, FrameActivity frames)
    {
        yield return Clock.Shared;
        foreach (var clock in new ActivitySync(_evidence.Events, frames with { Timings = guess.Timings }).Propose(ShiftsTried))
            yield return new(guess.Clock.ToFrames(clock.EventUs), clock.FrameUs);
    }
}
