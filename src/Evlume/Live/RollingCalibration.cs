using Evlume.Calibration;

namespace Evlume.Live;

/// <summary>Calibrates on the recent past: often at first, then now and again, and never trading a good fit for a poor one.</summary>
internal sealed class RollingCalibration : IDisposable
{
    private const int MostFrames = 17;
    private const long LeastSpacingUs = 15_000, RetryUs = 1_000_000, RefreshUs = 10_000_000, FirstWithoutFramesUs = 100_000;

    // A fit is settled from this many frames and this R²; a later one replaces it if it reaches this share of its R².
    private const int SettledFrames = 8;
    private const double SettledFit = 0.4, RivalShare = 0.8;

    private const double BackgroundRise = 1.25;

    private readonly RecordingInfo _info;
    private readonly ResponseCurve _response;
    private readonly bool _inBackground;
    private readonly Queue<Frame> _frames = new();
    private readonly CancellationTokenSource _stop = new();
    private volatile CalibrationResult _result;
    private Task<CalibrationResult>? _running;
    private Frame? _firstFrame, _lastFrame;
    private long _framesSeen, _nextFrames = 1;
    private long? _startUs, _lastRunUs;

    public RollingCalibration(RecordingInfo info, CameraProfile given, ResponseCurve response, bool inBackground)
    {
        (_info, _response, _inBackground) = (info, response, inBackground);
        _result = new(given.Or(Calibrator.Defaults), given, new(), null, []);
        Camera = new(_result.Profile, response);
    }

    /// <summary>The calibration so far. Any thread may ask.</summary>
    public CalibrationResult Result => _result;

    public Camera Camera { get; private set; }

    /// <summary>True while a snapshot of the log is being read.</summary>
    public bool IsRunning => _running is { IsCompleted: false };

    public static bool IsSettled(CalibrationResult result) => result.Fit is { Frames: >= SettledFrames, Explained: >= SettledFit };

    /// <summary>The time from which the next calibration may want events.</summary>
    public long NeededFromUs(long nowUs) =>
        Math.Min(nowUs - RetryUs, _frames.TryPeek(out var oldest) ? oldest.TimeUs - 2 * AgreementSearch.WidestLagUs : nowUs);

    /// <summary>Notes a keyframe, starts a calibration if one is due, and says whether <see cref="Camera"/> has changed.</summary>
    public bool Update(Frame? frame, EventLog log, long nowUs)
    {
        if (_result.Profile == _result.Given)
            return false;
        _startUs ??= nowUs;
        if (frame is not null && !(frame.TimeUs - _lastFrame?.TimeUs < LeastSpacingUs))
        {
            _frames.Enqueue(_lastFrame = frame);
            (_firstFrame, _framesSeen) = (_firstFrame ?? frame, _framesSeen + 1);
            if (_frames.Count > MostFrames)
                _frames.Dequeue();
        }
        else if (nowUs - _lastFrame?.TimeUs > RefreshUs)
        {
            _frames.Clear();
        }

        bool hasChanged = Adopt();
        if (_running is not null || !IsDue(frame, nowUs))
            return hasChanged;
        (_lastRunUs, _nextFrames) = (nowUs, Math.Max(2 * _framesSeen - 1, _framesSeen + (_framesSeen > 0 ? 2 : 1)));
        var calibrate = Job(log, nowUs);
        _running = _inBackground
            ? Task.Factory.StartNew(calibrate, _stop.Token, TaskCreationOptions.LongRunning, TaskScheduler.Default)
            : Task.FromResult(calibrate());
        return Adopt() | hasChanged;
    }

    public void Dispose() => _stop.Cancel();

    /// <summary>Frames that no longer reach a clip level say nothing against it, unless they pass it.</summary>
    private static CameraProfile WithoutUnseenClipping(CameraProfile found, CameraProfile before, Frame[] frames)
    {
        bool StayWithin(double low, double high) => !frames.Any(frame => frame.Samples.Span.ContainsAnyExceptInRange(
            (ushort)Math.Round(low * frame.FullScale), (ushort)Math.Round(high * frame.FullScale)));

        return found with
        {
            ClipLow = found.ClipLow == 0 && before.ClipLow > 0 && StayWithin(before.ClipLow.Value, 1) ? null : found.ClipLow,
            ClipHigh = found.ClipHigh == 1 && before.ClipHigh < 1 && StayWithin(0, before.ClipHigh.Value) ? null : found.ClipHigh,
        };
    }

    private bool IsDue(Frame? frame, long nowUs)
    {
        if (_frames.Count == 0)
            return nowUs - (_lastRunUs ?? _startUs) >= Math.Clamp(4 * (_lastRunUs - _startUs ?? 0), FirstWithoutFramesUs, RefreshUs);
        return frame is not null && (_nextFrames <= MostFrames ? _framesSeen >= _nextFrames
            : nowUs - _lastRunUs >= (IsSettled(_result) ? RefreshUs : RetryUs));
    }

    private bool Adopt()
    {
        if (_running is not { IsCompleted: true } done)
            return false;
        _running = null;
        _result = done.GetAwaiter().GetResult();
        Camera = new(_result.Profile, _response);
        return true;
    }

    private Func<CalibrationResult> Job(EventLog log, long nowUs)
    {
        // The newest frame is left out: the search for the lag needs events from after each frame too.
        long heldFromUs = log.First == 0 ? long.MinValue : log.From(log.First)[0].TimeUs;
        Frame[] frames = [.. _frames.SkipLast(_frames.Count > 1 ? 1 : 0)
            .Where(frame => frame.TimeUs - (frame.ExposureUs ?? 0) > heldFromUs)];
        var recent = new RecentRecording(_info, log.Snapshot(frames.Length == 0 ? nowUs - RetryUs : long.MinValue), frames);
        var (before, cancellation) = (_result, _stop.Token);

        // The log's times already have a given lag taken off, and the calibrator's unit of light is its first frame's.
        double scale = frames.FirstOrDefault()?.ScaleTo(_firstFrame) ?? 1;
        var given = before.Given with { LagUs = before.Given.LagUs * 0, DarkLevel = before.Given.DarkLevel / scale };

        // A busy scene has no quiet part and overstates the background, so that may rise only slowly.
        double mostBackgroundHz = BackgroundRise * (before.Profile.BackgroundRateHz!.Value + 0.1);
        return () =>
        {
            var found = Calibrator.Calibrate(recent, given, _response, cancellation);
            var estimated = WithoutUnseenClipping(found.Estimated, before.Estimated, frames) with
            {
                DarkLevel = found.Estimated.DarkLevel * scale,
                BackgroundRateHz = Math.Min(found.Estimated.BackgroundRateHz ?? 0, mostBackgroundHz),
            };
            bool keepsFit = before.Fit is not null
                && (found.Fit is null || (IsSettled(before) && found.Fit.Explained < RivalShare * before.Fit.Explained));
            if (keepsFit)
            {
                estimated = new()
                {
                    ClipLow = estimated.ClipLow,
                    ClipHigh = estimated.ClipHigh,
                    HotPixels = estimated.HotPixels,
                    BackgroundRateHz = estimated.BackgroundRateHz,
                };
            }
            estimated = estimated.Or(before.Estimated);
            var fitted = keepsFit ? before : found;
            IReadOnlyList<string> notices = frames.Length == 1 && fitted.Fit is null
                ? [$"{_info.Name} has given too little to calibrate on so far, so the thresholds, I0 and lag are defaults."]
                : fitted.Notices;
            return new(before.Given.Or(estimated).Or(Calibrator.Defaults), before.Given, estimated, fitted.Fit, notices);
        };
    }
}
