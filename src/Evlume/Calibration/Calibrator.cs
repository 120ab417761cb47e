namespace Evlume.Calibration;

/// <summary>A complete profile, and where its values came from.</summary>
/// <param name="Profile">The given values, else the estimated ones, else defaults.</param>
/// <param name="Given">What the options and the recording stated.</param>
/// <param name="Estimated">What was measured.</param>
/// <param name="Fit">Null when nothing was fitted.</param>
/// <param name="Notices">What the user should be told.</param>
internal sealed record CalibrationResult(
    CameraProfile Profile, CameraProfile Given, CameraProfile Estimated, CalibrationFit? Fit, IReadOnlyList<string> Notices);

/// <summary>How good a calibration is.</summary>
/// <param name="Explained">R² of the frames' changes against the events.</param>
/// <param name="Frames">How many frames it rests on.</param>
/// <param name="FromUs">The first one's time.</param>
/// <param name="ToUs">The last one's.</param>
/// <param name="GreatestGainJump">The greatest step of log brightness between those frames that the events do not share.</param>
internal sealed record CalibrationFit(double Explained, int Frames, long FromUs, long ToUs, double GreatestGainJump);

/// <summary>Estimates a camera's profile from a bounded part of its recording.</summary>
internal static class Calibrator
{
    private const int CandidateCells = 12_000, FittedCells = 3000, LeastFrames = 4;
    private const long StretchWithoutFramesUs = 1_000_000;

    // The weighted count of events below which a fit says nothing.
    private const double LeastEvents = 60;

    // Below the first R² the events are ignored as far as possible; below the second they cannot tell gain from light.
    private const double NoAgreement = 0.05, PoorAgreement = 0.4;

    /// <summary>What is assumed of a camera when its recording does not tell.</summary>
    public static CameraProfile Defaults { get; } = new()
    {
        OnThreshold = 0.2,
        OffThreshold = 0.2,
        DarkLevel = AgreementSearch.UsualDarkLevel,
        ClipLow = 0,
        ClipHigh = 1,
        FrameNoise = 0.006,
        ShotNoise = 0,
        EventNoise = 0.5,
        BackgroundRateHz = 0.5,
        RefractoryUs = 0,
        RefractoryLoss = 0,
        MeanLoss = 0,
        FollowGain = false,
        InvertedPolarity = false,
        LagUs = 0,
        ExposureUs = 0,
        HotPixels = [],
    };

    public static CalibrationResult Calibrate(IRecording recording, CameraProfile given,
        ResponseCurve response, CancellationToken cancellation)
    {
        if (given.Or(Defaults) == given)
            return new(given, given, new(), null, []);
        var frames = FrameStretch.Choose(recording, cancellation);
        List<string> notices = [];
        var (estimated, fit) = frames.Count == 0
            ? (FromEventsAlone(recording, cancellation), null)
            : FromBoth(recording, frames, given, response, notices, cancellation);
        var profile = given.Or(estimated).Or(Defaults);
        profile.Validate();
        return new(profile, given, estimated, fit, notices);
    }

    private static CameraProfile FromEventsAlone(IRecording recording, CancellationToken cancellation)
    {
        long firstUs = recording.FirstEventUs() ?? 0;
        var census = new EventCensus(recording, [], firstUs, firstUs, firstUs + StretchWithoutFramesUs, cancellation);
        return new() { HotPixels = census.FindHotPixels(), BackgroundRateHz = census.FindBackgroundRateHz() };
    }

    private static (CameraProfile, CalibrationFit?) FromBoth(
        IRecording recording, IReadOnlyList<Frame> frames, CameraProfile given, ResponseCurve response,
        List<string> notices, CancellationToken cancellation)
    {
        var clip = ClipLevels.Estimate(frames);
        var estimated = new CameraProfile { ClipLow = clip.Low, ClipHigh = clip.High };
        var sensor = new FrameSensor(new(given.Or(estimated).Or(Defaults), response), frames[0].FullScale);
        var cells = CellFrames.Sample(frames, sensor, CandidateCells);
        if (FrameNoiseFit.Estimate(cells) is var (read, shot))
            estimated = estimated with { FrameNoise = read, ShotNoise = shot };
        cells = cells.MostActive(FittedCells);

        long periodUs = frames.Count < 2 ? 0 : frames.Zip(frames.Skip(1), (a, b) => b.TimeUs - a.TimeUs).Min();
        long reachUs = (given.LagUs is null ? AgreementSearch.WidestLagUs : 0) + (frames[0].ExposureUs ?? periodUs) / 2;
        long EventsUntilUs(Frame frame) => frame.TimeUs + (given.LagUs ?? 0) + reachUs;
        var census = new EventCensus(
            recording, cells.Corners, fromUs: EventsUntilUs(frames[0]) - 2 * reachUs,
            atLeastUntilUs: EventsUntilUs(frames.Take(LeastFrames).Last()), untilUs: EventsUntilUs(frames[^1]), cancellation);
        estimated = estimated with { HotPixels = census.FindHotPixels(), BackgroundRateHz = census.FindBackgroundRateHz() };
        cells = cells.Take(frames.Count(frame => EventsUntilUs(frame) <= census.UntilUs));

        AgreementSearch? search = null;
        bool lacksExposure = frames.Any(frame => frame.ExposureUs is null);
        if (cells.Frames.Count >= 2 && census.Kept.Count >= LeastEvents)
        {
            var camera = new Camera(given.Or(estimated).Or(Defaults), response);
            var tracks = new CellTracks(census, cells.Corners.Length, camera.HotPixels, given.RefractoryUs);
            var regression = new Regression(
                cells, tracks, recording.ReadFrames().First(), (camera.FrameNoise, camera.ShotNoise), camera.DarkLevel);
            search = new(regression, given, longestExposureUs: lacksExposure ? periodUs : 0);
            estimated = estimated with { RefractoryUs = tracks.RefractoryUs };
        }

        string name = recording.Info.Name;
        if (search is null || search.Neighbouring.Events < LeastEvents
            || (search.Neighbouring.Explained < PoorAgreement && FrameStretch.IsStill(frames)))
        {
            notices.Add($"{name} has too little motion to calibrate on, so the thresholds, I0 and lag are defaults unless given.");
            return (estimated, null);
        }
        // In slow motion, consecutive frames differ by less than a threshold, and only the longer spans show the agreement.
        double explained = Math.Max(search.Neighbouring.Explained, search.Overall.Explained);
        var fit = new CalibrationFit(
            explained, cells.Frames.Count, frames[0].TimeUs, cells.Frames[^1].TimeUs, search.Neighbouring.GreatestJump);
        if (fit.Explained < NoAgreement)
        {
            notices.Add($"Warning: the events and frames of {name} do not agree at all, so the result leans on the frames. "
                + "Check that they belong together, share a clock to within 64 ms (--lag, --sync auto), "
                + "and are not mirrored (--flip-events) or shifted (--register auto).");
            // Events with such small steps and so much noise say only where something changed.
            return (estimated with { OnThreshold = 0.02, OffThreshold = 0.02, EventNoise = 20 }, fit);
        }
        if (fit.Explained < PoorAgreement)
            notices.Add($"The events of {name} explain only {fit.Explained:0%} of its frames' changes, so they are trusted little.");
        estimated = FromFit(search, estimated) with { ExposureUs = lacksExposure ? (long)search.ExposureUs : null };
        if (fit.Explained >= PoorAgreement && Contradiction(given, estimated) is { } contradiction)
            notices.Add($"Warning: {contradiction}. Leave it out to use the estimate, which is what the fit describes.");
        // A threshold that a user gives is meant as it stands.
        return (given.OnThreshold is null && given.OffThreshold is null ? estimated : estimated with { MeanLoss = 0 }, fit);
    }

    private static string? Contradiction(CameraProfile given, CameraProfile estimated)
    {
        static bool IsFar(double? value, double? estimate) => value / estimate is > 1.6 or < 1 / 1.6;
        if (given.InvertedPolarity is { } inverted && inverted != estimated.InvertedPolarity)
            return "the given polarity is the opposite of what the recording shows";
        return IsFar(given.OnThreshold, estimated.OnThreshold) || IsFar(given.OffThreshold, estimated.OffThreshold)
            ? $"a given threshold is far from the recording's {estimated.OnThreshold:0.000} ON and {estimated.OffThreshold:0.000} OFF"
            : null;
    }

    private static CameraProfile FromFit(AgreementSearch search, CameraProfile estimated)
    {
        var (overall, neighbouring) = (search.Overall, search.Neighbouring);
        bool isInverted = overall.On + overall.Off < 0;
        var (on, off) = isInverted ? (-overall.Off, -overall.On) : (overall.On, overall.Off);
        // Noise in the counts flattens a regression. Where the fit is good, half of that is undone.
        double unbias = Math.Pow(Math.Max(overall.Explained, PoorAgreement), -0.5), mean = 0.5 * (on + off) * unbias;
        double Threshold(double fitted) => Math.Clamp(Math.Max(fitted * unbias, mean / 8), 0.005, 2);
        return estimated with
        {
            OnThreshold = Threshold(on),
            OffThreshold = Threshold(off),
            InvertedPolarity = isInverted,
            DarkLevel = search.DarkLevel,
            RefractoryLoss = search.RefractoryLoss,
            MeanLoss = search.MeanLoss,
            LagUs = (long)search.LagUs,
            EventNoise = Math.Clamp(Math.Sqrt(neighbouring.Residual / neighbouring.Events) / Math.Max(mean, 0.005), 0.05, 20),
            FollowGain = neighbouring.Explained >= PoorAgreement,
        };
    }
}
