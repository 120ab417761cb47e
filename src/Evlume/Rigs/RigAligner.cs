using Evlume.Calibration;

namespace Evlume.Rigs;

/// <summary>Puts the events and frames of two cameras on one grid and one clock.</summary>
internal static class RigAligner
{
    // Less than this is no picture, and much more likely a wrong calibration than a real rig.
    private const double LeastCoverage = 0.01;

    private const int FramesForClipLevels = 12, HotPixelStretchUs = 1_000_000;

    /// <summary>Estimates what the request asks for, and wraps the recording. One that needs nothing comes back as it is.</summary>
    public static AlignedRecording Align(IRecording recording, RigRequest request)
    {
        var known = request.Known;
        bool hasGeometry = request.Register || known.Homography is not null || known.EventLens is not null
            || known.FrameLens is not null;
        bool hasClocks = known.Sync is not (null or SyncSource.None);
        var first = recording.ReadFrames().FirstOrDefault();
        if (first is null)
        {
            return request.Register || request.OnFrameGrid
                ? throw new EvlumeException(
                    $"{recording.Info.Name} has no frames to line up with its events: add them with --frames.")
                : new(recording, hasGeometry || hasClocks ? known : null);
        }

        GridSize events = GridSize.Of(recording.Info), frames = GridSize.Of(first);
        if (!hasGeometry && events != frames)
        {
            throw new EvlumeException(
                $"{recording.Info.Name} has {events} events but {frames} frames: pass --register auto to line " +
                "them up from the recording, or --rig with a calibration file, or --homography with a matrix.");
        }
        if (!hasGeometry && !hasClocks)
            return new(recording, null);
        if (hasGeometry && (request.Options.Bayer ?? recording.Info.Bayer) != BayerPattern.None)
            throw new EvlumeException(
                "A Bayer mosaic cannot be mapped from one camera to another: demosaic the frames and leave out --bayer.");

        var guess = GeometryOf(known, events, frames, recording.Info.Name);
        if (!hasClocks)
            CheckSharedClock(recording, first, request.Options.Profile.LagUs ?? 0);
        var photometry = PhotometryOf(recording, request.Options);
        var (synchronised, clock, geometry) = new RigEstimator(new(recording, guess, photometry, request)).Estimate();
        if (!hasGeometry)
            return new(synchronised, known) { Clock = clock };

        var alignment = known with
        {
            Homography = geometry!.Homography.ToArray(),
            EventSize = events,
            FrameSize = frames,
            OnFrameGrid = request.OnFrameGrid ? true : null,
        };
        return new(Regrid(synchronised, first, geometry, photometry, request), alignment)
        {
            Geometry = geometry,
            Clock = clock,
            Synchronised = synchronised,
        };
    }

    /// <summary>Lines up the clocks as well as can be done without the geometry: to a part of a frame interval.</summary>
    public static IRecording SynchroniseRoughly(IRecording recording, RigRequest request) =>
        request.Known.Sync is null or SyncSource.None
            ? recording
            : new RigEstimator(new(recording, null, PhotometryOf(recording, request.Options), request)).Estimate().Recording;

    private static RigGeometry GeometryOf(RigAlignment known, GridSize events, GridSize frames, string name)
    {
        if ((known.EventSize ?? events) != events || (known.FrameSize ?? frames) != frames)
        {
            throw new EvlumeException(
                $"The profile's alignment is for {known.EventSize} events and {known.FrameSize} frames, but {name} has " +
                $"{events} and {frames}: calibrate this rig afresh.");
        }
        if ((known.EventLens?.Fault() ?? known.FrameLens?.Fault()) is { } fault)
            throw new EvlumeException($"A lens in the profile's alignment cannot be used: {fault}.");
        if (known.Homography is { } values && (values.Count != 9 || !Matrix3.Of(values).IsInvertible))
            throw new EvlumeException("The profile's homography must be the nine numbers of a matrix that can be inverted.");
        var homography = known.Homography is null ? RigGeometry.SameView(events, frames) : Matrix3.Of(known.Homography);

        // A bare matrix has no sign, but one made from poses does: it tells cameras back to back from cameras side by side.
        bool isFromPoses = known.EventLens is not null && known.FrameLens is not null;
        var geometry = new RigGeometry(
            events, frames, isFromPoses ? homography : homography.Facing(events.Centre()), known.EventLens, known.FrameLens);
        return geometry.Coverage() >= LeastCoverage ? geometry : throw new EvlumeException(
            $"Under this calibration the events and frames of {name} have no overlap: check that it belongs to this rig, " +
            "and that a homography goes from event pixels to frame pixels.");
    }

    private static void CheckSharedClock(IRecording recording, Frame first, long lagUs)
    {
        const long SlackUs = 500_000;
        long eventUs = recording.FirstEventUs() ?? first.TimeUs + lagUs;
        bool meet = eventUs - lagUs >= first.TimeUs
            ? recording.ReadFrames(eventUs - lagUs - SlackUs).Any()
            : recording.ReadBatches(first.TimeUs + lagUs - SlackUs).Any();
        if (!meet)
        {
            throw new EvlumeException($"The events of {recording.Info.Name} start at {eventUs / 1e6:0.000} s and its frames at " +
                $"{first.TimeUs / 1e6:0.000} s, with no time in common: pass --sync auto to line up their clocks.");
        }
    }

    private static Photometry PhotometryOf(IRecording recording, ReconstructionOptions options)
    {
        double? low = options.Profile.ClipLow ?? recording.Info.Stated.ClipLow;
        double? high = options.Profile.ClipHigh ?? recording.Info.Stated.ClipHigh;
        var found = low is null || high is null ? ClipLevels.Estimate(recording.ReadFrames().Take(FramesForClipLevels)) : default;
        return new(options.Response ?? recording.Info.Response, low ?? found.Low, high ?? found.High);
    }

    private static List<Pixel> FindHotPixels(IRecording recording, CancellationToken cancellation)
    {
        long firstUs = recording.FirstEventUs() ?? 0;
        return new EventCensus(recording, [], firstUs, firstUs, firstUs + HotPixelStretchUs, cancellation).FindHotPixels();
    }

    private static RegriddedRecording Regrid(
        IRecording recording, Frame like, RigGeometry geometry, Photometry photometry, RigRequest request)
    {
        // Averaging hides the clip levels, so they are handed on.
        var stated = recording.Info.Stated with { ClipLow = photometry.ClipLow, ClipHigh = photometry.ClipHigh };
        var info = recording.Info with { Stated = stated };
        if (request.OnFrameGrid)
        {
            // Spread over many pixels, a hot one would no longer stand out, so it has to go first.
            var hotPixels = (request.Known.OnFrameGrid == true ? null : request.Options.Profile.HotPixels)
                ?? info.Stated.HotPixels ?? FindHotPixels(recording, request.Cancellation);
            info = info with { Width = like.Width, Height = like.Height, Stated = info.Stated with { HotPixels = [] } };
            return new(recording, info, null, new(geometry.Events, geometry.Frames, geometry.ToEvent, hotPixels));
        }
        if (geometry.Coverage() is < 0.995 and var coverage)
            request.Notify?.Invoke($"The frames cover {coverage * 100:0}% of the event sensor; the rest comes from events alone.");
        return new(recording, info, new(like, geometry.Events, geometry.ToFrame, photometry, request.Options.Threads), null);
    }
}
