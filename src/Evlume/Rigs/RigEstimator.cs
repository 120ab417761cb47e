using System.Diagnostics.CodeAnalysis;

namespace Evlume.Rigs;

/// <summary>A recording on one clock, and the geometry of its cameras.</summary>
internal sealed record RigEstimate(IRecording Recording, Clock Clock, RigGeometry Geometry);

/// <summary>Estimates what a request leaves open of the clock and the homography. Each needs the other, so they are found together.</summary>
internal sealed class RigEstimator(IRecording recording, RigGeometry guess, Photometry photometry, RigRequest request)
{
    private const int ClocksTried = 4, SmallestSide = 24;

    private readonly Lazy<EventActivity> _events = new(() => new(recording, request.Cancellation));
    private readonly Lazy<FrameActivity> _frames = new(() => FrameActivity.Measure(recording, photometry.Response, request.Cancellation));

    private string Name => recording.Info.Name;

    public RigEstimate Estimate() => request.Known.Sync switch
    {
        SyncSource.Triggers => FromTriggers(required: true)!,
        SyncSource.Activity => FromActivity(),
        SyncSource.Auto => FromTriggers(required: false) ?? FromActivity(),
        _ => new(recording, Clock.Shared, request.Register ? Registered(Match(recording, Clock.Shared, withDrift: false)) : guess),
    };

    private static bool IsCredible([NotNullWhen(true)] PictureMatch? match) =>
        match?.Correlation >= PictureMatch.Credible;

    private RigEstimate FromActivity()
    {
        // Where the activity is too even to tell, the cameras may yet have been started together, or share a clock after all.
        var clocks = new ActivitySync(_events.Value, _frames.Value).Propose(ClocksTried)
            .Append(new(_events.Value.StartUs, _frames.Value.Timings[0].TimeUs))
            .Append(Clock.Shared);
        var match = BestOf(clocks.Select(clock => (clock, Match(new RetimedRecording(recording, clock), clock, withDrift: true))));
        if (!IsCredible(match))
        {
            throw new EvlumeException($"No clock offset makes the events of {Name} match its frames: the cameras must see the same " +
                (request.Register ? "uneven motion, in views that overlap." : "uneven motion, and if their views differ, add --register auto."));
        }
        Report("the motion in both streams", match.Correction);
        return new(new RetimedRecording(recording, match.Correction), match.Correction, request.Register ? Registered(match) : guess);
    }

    private RigEstimate? FromTriggers(bool required)
    {
        var (channel, rising) = (request.Known.TriggerChannel, request.Known.TriggerRising);
        PulseTrain[] trains = [.. PulseTrain.Readings(recording.ReadTriggers())
            .Where(train => train.Channel == (channel ?? train.Channel) && train.OpensRising == (rising ?? train.OpensRising))];
        if (trains.Length == 0)
        {
            return !required ? null : throw new EvlumeException(
                $"{Name} has fewer than 3 trigger pulses{(channel is null ? "" : $" on channel {channel}")}: use --sync activity instead.");
        }
        var sync = new TriggerSync(_frames.Value, trains);
        if (sync.Guess() is not { } pairing)
        {
            string misfit = $"The trigger pulses of {Name} ({trains[0].StartsUs.Length}, every {trains[0].PeriodUs / 1e3:0.###} ms) do not fit " +
                $"its frames ({_frames.Value.Timings.Length}, every {_frames.Value.PeriodUs / 1e3:0.###} ms)";
            if (required)
                throw new EvlumeException($"{misfit}: check the frames' times, or use --sync activity.");
            request.Notify?.Invoke($"{misfit}, so they are not used.");
            return null;
        }

        var match = Confirm(pairing);
        if (IsCredible(match))
            pairing = sync.Nearest(pairing, match.Correction);
        else if (!request.Register)
            request.Notify?.Invoke("The pictures cannot confirm which pulse belongs to which frame: check with calibrate --overlay.");
        var train = pairing.Train;
        Report(
            $"{pairing.Paired} of {train.StartsUs.Length} pulses ({(train.OpensRising ? "rising" : "falling")}, channel {train.Channel}) " +
            $"for {pairing.Timings.Length} frames",
            pairing.Clock);
        return new(pairing.Apply(recording), pairing.Clock, request.Register ? Registered(match) : guess);
    }

    /// <summary>What the pictures say of a pairing: its correction is about nothing if the pairing is right.</summary>
    private PictureMatch? Confirm(TriggerMatch pairing)
    {
        var paired = pairing.Apply(recording);
        var corrections = Later(() => new ActivitySync(_events.Value, _frames.Value with { Timings = pairing.Timings }).Propose(ClocksTried))
            .Select(clock => new Clock(pairing.Clock.ToFrames(clock.EventUs), clock.FrameUs))
            .Prepend(Clock.Shared);
        return BestOf(corrections.Select(shift => (shift, Match(new RetimedRecording(paired, shift), pairing.Clock.Then(shift), withDrift: false))));

        static IEnumerable<Clock> Later(Func<IEnumerable<Clock>> clocks) => Enumerable.Repeat(clocks, 1).SelectMany(make => make());
    }

    /// <summary>The best of the matches made under several clocks, with its clock folded into its correction.</summary>
    private static PictureMatch? BestOf(IEnumerable<(Clock Clock, PictureMatch? Match)> trials)
    {
        PictureMatch? best = null;
        foreach (var (clock, match) in trials)
        {
            if (match?.Correlation > (best?.Correlation ?? 0))
                best = match with { Correction = clock.Then(match.Correction) };
            if (best?.Correlation >= PictureMatch.Convincing)
                break;
        }
        return best;
    }

    /// <summary>Null when events and frames have no stretch of time in common.</summary>
    private PictureMatch? Match(IRecording retimed, Clock clock, bool withDrift)
    {
        if (Math.Min(guess.Events.Width, guess.Events.Height) < SmallestSide)
            throw new EvlumeException($"A {guess.Events} sensor is too small to match with its frames: it needs {SmallestSide} pixels a side.");
        var pairs = new ChangePairs(retimed, _events.Value, clock, guess, photometry, request.Cancellation);
        if (pairs.Count == 0)
            return null;
        var registrar = new Registrar(pairs, request.Cancellation);
        return request.Register ? registrar.Register(withDrift) : registrar.Synchronise();
    }

    private RigGeometry Registered(PictureMatch? match)
    {
        if (match is null)
            throw new EvlumeException($"{Name} has no two frames with events between them: if its cameras have separate clocks, add --sync auto.");
        if (!IsCredible(match))
        {
            throw new EvlumeException(
                $"The events and frames of {Name} show no overlap (best correlation {match.Correlation:0.00}): record motion that both " +
                "cameras see, add --sync auto if their clocks differ, or give a starting point with --rig or --homography.");
        }
        request.Notify?.Invoke($"Registered the frames with correlation {match.Correlation:0.00}: --homography " +
            string.Join(',', match.Geometry.Homography.ToArray().Select(value => $"{value:G7}")));
        return match.Geometry;
    }

    private void Report(string source, Clock clock) => request.Notify?.Invoke(
        $"Synchronised from {source}: frame time = event time {(clock.FrameUs - clock.EventUs) / 1e6:+ 0.000000;- 0.000000} s, " +
        $"drift {clock.Drift * 1e6:0} ppm.");
}
