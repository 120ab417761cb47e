namespace Evlume.Rigs;

/// <summary>A recording on one clock, and the geometry of its cameras.</summary>
internal sealed record RigEstimate(IRecording Recording, Clock Clock, RigGeometry? Geometry);

/// <summary>
/// Estimates what a request leaves open of the clock and the homography. Each needs the other, so they go together.
/// </summary>
/// <remarks>Without a guess of the geometry the pictures are not compared, and the likeliest clock is taken on trust.</remarks>
internal sealed class RigEstimator(RigEvidence evidence)
{
    private const int ClocksTried = 4;
    private const double WellSpread = 0.72;

    private readonly IRecording _recording = evidence.Recording;
    private readonly RigRequest _request = evidence.Request;

    private string Name => _recording.Info.Name;

    public RigEstimate Estimate() => _request.Known.Sync switch
    {
        SyncSource.Triggers => FromTriggers(required: true)!,
        SyncSource.Activity => FromActivity(),
        SyncSource.Auto => FromTriggers(required: false) ?? FromActivity(),
        _ => WithGeometry(
            _recording, Clock.Shared, _request.Register ? evidence.Match(_recording, Clock.Shared, [Clock.Shared]) : null),
    };

    private RigEstimate FromActivity()
    {
        // Where the activity is too even to tell, the cameras may yet have been started together, or share a clock after all.
        var clocks = new ActivitySync(evidence.Events, evidence.Frames).Propose(ClocksTried)
            .Append(new(evidence.Events.StartUs, evidence.Frames.Timings[0].TimeUs))
            .Append(Clock.Shared);
        var match = evidence.Match(_recording, Clock.Shared, clocks);
        if (evidence.Guess is not null && match?.IsCredible != true)
        {
            throw new EvlumeException(
                $"No clock offset makes the events of {Name} match its frames: both cameras must see the same " +
                (_request.Register ? "uneven motion, in views that overlap."
                    : "uneven motion; if their views differ, add --register auto."));
        }
        match = match is null ? null : evidence.Polish(_recording, Clock.Shared, match, withDrift: true);
        var clock = match?.Correction ?? clocks.First();
        Report("the motion in both streams", clock);
        return new(new RetimedRecording(_recording, clock), clock, _request.Register ? Report(match!) : evidence.Guess);
    }

    private RigEstimate? FromTriggers(bool required)
    {
        var (channel, rising) = (_request.Known.TriggerChannel, _request.Known.TriggerRising);
        PulseTrain[] trains = [.. PulseTrain.Readings(_recording.ReadTriggers())
            .Where(train => train.Channel == (channel ?? train.Channel) && train.OpensRising == (rising ?? train.OpensRising))];
        if (trains.Length == 0)
        {
            string where = channel is null ? "" : $" on channel {channel}";
            return required ? throw new EvlumeException($"{Name} has fewer than 3 trigger pulses{where}: use --sync activity.") : null;
        }
        var search = new TriggerSearch(evidence, trains);
        if (search.Pairing is not { Train: var train } pairing)
        {
            string misfit = $"The trigger pulses of {Name} ({trains[0].StartsUs.Length}, every " +
                $"{trains[0].PeriodUs / 1e3:0.###} ms) do not fit its frames ({evidence.Frames.Timings.Length}, every " +
                $"{evidence.Frames.PeriodUs / 1e3:0.###} ms)";
            if (required)
                throw new EvlumeException($"{misfit}: check the frames' times, or use --sync activity.");
            _request.Notify?.Invoke($"{misfit}, so they are not used.");
            return null;
        }
        if (search.Match?.IsCredible != true && evidence.Guess is not null && !_request.Register)
            _request.Notify?.Invoke(
                "The pictures cannot confirm which pulse belongs to which frame: check with calibrate --overlay.");
        string wiring = $"{(train.OpensRising ? "rising" : "falling")}, channel {train.Channel}";
        Report($"{pairing.Paired} of {train.StartsUs.Length} pulses ({wiring}) for {pairing.Timings.Length} frames", pairing.Clock);
        return WithGeometry(search.Apply(pairing), pairing.Clock, search.Match);
    }

    /// <summary>
    /// Completes an estimate whose clock is settled. Any lag that the match found is left to the camera's calibration.
    /// </summary>
    private RigEstimate WithGeometry(IRecording retimed, Clock clock, PictureMatch? match)
    {
        if (!_request.Register)
            return new(retimed, clock, evidence.Guess);
        if (match is null)
            throw new EvlumeException(
                $"{Name} has no two frames with events between them: if its cameras have separate clocks, add --sync auto.");
        return match.IsCredible
            ? new(retimed, clock, Report(evidence.Polish(retimed, clock, match, withDrift: false)))
            : throw new EvlumeException(
                $"The events and frames of {Name} show no overlap (best correlation {match.Correlation:0.00}): record motion " +
                "that both cameras see, add --sync auto if their clocks differ, or start from --rig or --homography.");
    }

    private RigGeometry Report(PictureMatch match)
    {
        string matrix = string.Join(',', match.Geometry.Homography.ToArray().Select(value => $"{value:G7}"));
        _request.Notify?.Invoke($"Registered the frames with correlation {match.Correlation:0.00}: --homography {matrix}");
        if (match.MovingShare < WellSpread)
        {
            _request.Notify?.Invoke(
                $"Only {match.MovingShare * 100:0}% of the view moved, so the rest may be out by a pixel or two: " +
                "register on a recording in which the rig itself moves, and reuse that with --profile.");
        }
        return match.Geometry;
    }

    private void Report(string source, Clock clock)
    {
        long firstUs = evidence.Frames.Timings[0].TimeUs;
        _request.Notify?.Invoke($"Synchronised from {source}: at the first frame, frame time = event time " +
            $"{(firstUs - clock.ToEvents(firstUs)) / 1e6:+ 0.000000;- 0.000000} s; drift {clock.Drift * 1e6:0} ppm.");
    }
}
