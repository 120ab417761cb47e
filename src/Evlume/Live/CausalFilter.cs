using System.Runtime.CompilerServices;
using Evlume.Calibration;
using Evlume.Streaming;

namespace Evlume.Live;

/// <summary>
/// Decides what happens when. Events count at once; a frame waits until the events have passed the end of its exposure;
/// and where no frame comes, blank keyframes keep the state moving. Each step falls due at a time of the input's own,
/// so how the input is batched changes nothing. One thread pushes; another may capture.
/// </summary>
internal sealed class CausalFilter : IDisposable
{
    /// <summary>A frame may arrive this long after its exposure and still meet the state that led up to it.</summary>
    public const long LatestFrameUs = 500_000;

    /// <summary>A frame proves that time has come to within this much of its own, even if the events have not.</summary>
    public const long LatestEventsUs = 100_000;

    private const long BlankStepUs = 250_000, FramesLostUs = 10_000_000, Never = long.MaxValue;
    private const int MostLoggedEvents = 1 << 22;

    // A frame that is applied between pushes of events gets a step of work for each push, and for each so many microseconds.
    private const long WorkStepUs = 500;

    private readonly RecordingInfo _info;
    private readonly ReconstructionOptions _options;
    private readonly RollingCalibration _calibration;
    private readonly bool _isPrompt;
    private readonly EventLog _log = new();
    private readonly GainFollower _gain = new();
    private readonly Queue<Frame> _pending = new();
    private readonly Event[] _staged = new Event[EventLog.BlockEvents];

    // Held for what images are made from: the state, its head, its anchors, the time and the count.
    private readonly Lock _gate = new();
    private CausalState? _state;
    private long _nowUs = long.MinValue, _eventsCounted;

    private Outlook _outlook;
    private IEnumerator<Keyframe>? _work;
    private Frame? _firstFrame, _newestFrame, _calibratedOn;
    private long _lastEventUs = long.MinValue, _blankUs = Never;

    /// <param name="info">The sensor.</param>
    /// <param name="options">What is known of the camera, and how to filter.</param>
    /// <param name="isPrompt">
    /// Lets nothing hold up the events: calibration runs in the background, and on a busy camera a frame's work is spread
    /// over the next few milliseconds' pushes. Without it, the images are repeatable.
    /// </param>
    public CausalFilter(RecordingInfo info, ReconstructionOptions options, bool isPrompt)
    {
        options.Validate(info);
        if (options.Method is not (null or Method.Events))
        {
            throw new EvlumeException(
                "A causal run has a filter of its own: leave the method out, or choose events to ignore the frames.");
        }
        (_info, _options, _isPrompt) = (info, options, isPrompt);
        var given = options.Profile.Or(info.Stated);
        EventDelayUs = given.LagUs ?? 0;
        _calibration = new(info, given, options.Response ?? info.Response ?? ResponseCurve.Linear, isPrompt);
        _outlook = new(new(info.Width, info.Height, Mosaic != BayerPattern.None), _calibration.Camera, null, null, FadeRate);
    }

    /// <summary>The lag that was given. It is taken off the events' times as they come in; an estimated lag is not.</summary>
    public long EventDelayUs { get; }

    public CalibrationResult Calibration => _calibration.Result;

    public BayerPattern Mosaic => _options.Bayer ?? _info.Bayer;

    public bool UsesFrames => _options.Method != Method.Events;

    /// <summary>The present, for the thread that pushes.</summary>
    public long NowUs => _nowUs;

    /// <summary>Events that came after a later frame had been applied without them.</summary>
    public long LateEvents { get; private set; }

    /// <summary>Frames that were out of order, or older than every event still held.</summary>
    public long LateFrames { get; private set; }

    private float FadeRate => (float)(2 * Math.PI * _options.CutoffHz);

    private bool HasFrames => _outlook.FadeRate == 0;

    private long FrameDueUs => _pending.TryPeek(out var frame) ? DueUs(frame) : Never;

    private long BlankDueUs =>
        _blankUs == Never || !HasFrames ? _blankUs : _blankUs + LatestFrameUs + 2 * HalfExposureUs(_outlook.Frame!.Frame!);

    /// <summary>The earliest time at which a frame can exist.</summary>
    public static long EndOf(Frame frame) => frame.TimeUs + Math.Max(0, frame.ExposureUs ?? 0) / 2;

    /// <summary>The time by which the events have shown all of a frame's exposure, as calibration stands.</summary>
    public long DueUs(Frame frame) =>
        Math.Max(EndOf(frame), frame.TimeUs + HalfExposureUs(frame) + _outlook.Camera.LagUs - EventDelayUs);

    /// <summary>Takes events. One that is earlier than its predecessor counts as simultaneous with it.</summary>
    public void Push(ReadOnlySpan<Event> events)
    {
        long beforeUs = _nowUs;
        while (!events.IsEmpty)
        {
            var staged = Stage(events[..Math.Min(events.Length, _log.Room)]);
            events = events[staged.Length..];
            for (int count; !staged.IsEmpty; staged = staged[count..])
                count = Take(staged);
            if (_log.Room == EventLog.BlockEvents)
                Forget();
        }
        if (_work is not null)
            Work(1 + (_nowUs - beforeUs) / WorkStepUs);
    }

    public void Push(Frame frame)
    {
        if (!UsesFrames)
            return;
        if ((frame.Width, frame.Height) != (_info.Width, _info.Height))
        {
            throw new EvlumeException($"The frames of {_info.Name} are {frame.Width}x{frame.Height} but its events are " +
                $"{_info.Width}x{_info.Height}: they must share one grid.");
        }
        if (_firstFrame is { } first && (frame.Channels, frame.FullScale) != (first.Channels, first.FullScale))
        {
            throw new EvlumeException(
                $"In {_info.Name}, the frame at {frame.TimeUs} µs differs from the first in colour or depth: "
                + "keep the camera's format fixed.");
        }
        if (frame.TimeUs <= _newestFrame?.TimeUs)
        {
            LateFrames++;
            return;
        }
        (_firstFrame, _newestFrame) = (_firstFrame ?? frame, frame);
        _pending.Enqueue(frame);
        Reach(Math.Max(_nowUs, frame.TimeUs - LatestEventsUs));
    }

    /// <summary>Says that every event up to and including a time on the frames' clock has been pushed.</summary>
    public void AdvanceTo(long timeUs)
    {
        Reach(timeUs);
        Work(long.MaxValue);
    }

    /// <summary>Copies the present into a renderer, from any thread; false before there is anything to show.</summary>
    public bool Capture(CausalRenderer into)
    {
        lock (_gate)
        {
            if (_state is not null)
                into.Take(_state, _nowUs, _eventsCounted);
            return _state is not null;
        }
    }

    public void Dispose() => _calibration.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<Event> Stage(ReadOnlySpan<Event> events)
    {
        var staged = _staged.AsSpan(0, events.Length);
        var (width, height, delayUs, lastUs) = (_info.Width, _info.Height, EventDelayUs, _lastEventUs);
        for (int i = 0; i < staged.Length; i++)
        {
            // The tallies index without checks.
            var e = events[i];
            if (e.X >= width || e.Y >= height)
                throw Outside(e);
            staged[i] = e with { TimeUs = lastUs = Math.Max(lastUs, e.TimeUs - delayUs) };
        }
        _lastEventUs = lastUs;
        return staged;
    }

    private EvlumeException Outside(Event e) =>
        new($"In {_info.Name}, the event at {e.TimeUs} µs lies at ({e.X}, {e.Y}), outside the " +
        $"{_info.Width}x{_info.Height} sensor: check the size, and whether x and y are swapped.");

    /// <summary>Counts the first events, as far as nothing else falls due, and returns how many.</summary>
    private int Take(ReadOnlySpan<Event> events)
    {
        long firstUs = events[0].TimeUs;
        RunDue(firstUs - 1);
        var state = _state ?? new(_outlook, _log, firstUs - 1);
        if (events.CountBefore(state.AnchorUs + 1) is > 0 and var late)
        {
            _log.Add(events[..late]);
            state.SkipLog();
            LateEvents += late;
            return late;
        }
        if (_blankUs == Never)
            _blankUs = BlankFor(firstUs);
        events = events[..events.CountBefore(Math.Min(FrameDueUs, BlankDueUs) + 1)];
        _log.Add(events);
        lock (_gate)
        {
            (_state = state).Head.Add(events);
            (_nowUs, _eventsCounted) = (Math.Max(_nowUs, events[^1].TimeUs), _log.End);
        }
        return events.Length;
    }

    private void Reach(long timeUs)
    {
        RunDue(timeUs);
        lock (_gate)
            _nowUs = Math.Max(_nowUs, timeUs);
    }

    private void RunDue(long throughUs)
    {
        while (Math.Min(FrameDueUs, BlankDueUs) is var dueUs && dueUs <= throughUs && dueUs != Never)
        {
            // Calibration has a turn of its own before each frame, since a new lag can put that frame off.
            if (_work is not null)
                Work(long.MaxValue);
            else if (dueUs != FrameDueUs)
                ApplyBlank(dueUs);
            else if (!ReferenceEquals(_pending.Peek(), _calibratedOn))
                Calibrate(_calibratedOn = _pending.Peek(), dueUs);
            else
                ApplyFrame(_pending.Dequeue(), dueUs);
        }
    }

    private void ApplyBlank(long dueUs)
    {
        var key = Keyframe.Blank(_blankUs);
        if (HasFrames && key.TimeUs - _outlook.Frame!.TimeUs > FramesLostUs)
            _outlook = _outlook with { FadeRate = FadeRate };
        Calibrate(null, dueUs);
        _work = Apply(_state!, key, dueUs).GetEnumerator();
        Work(long.MaxValue);
    }

    private void ApplyFrame(Frame frame, long dueUs)
    {
        long halfUs = _options.Deblur ? HalfExposureUs(frame) : 0, middleUs = frame.TimeUs + _outlook.Camera.LagUs - EventDelayUs;
        var state = _state;
        bool isPassed = state is null || (middleUs <= state.AnchorUs && state.AnchorUs != _outlook.Frame?.TimeUs);
        if (isPassed && _log.First > 0 && _log.Find(middleUs) == _log.First && _outlook.Frame is not null)
        {
            LateFrames++;
            return;
        }

        // Frames that were demosaiced already are RGB frames like any others.
        _outlook = _outlook with
        {
            Layout = _outlook.Layout with { IsMosaic = _outlook.Layout.IsMosaic && frame.Channels == 1 },
            Sensor = _outlook.Sensor ?? new(_outlook.Camera, frame.FullScale),
            FadeRate = 0,
        };
        // What came before the first frame, or before one that is very late, is worth less than the frame in its true place.
        if (isPassed || _outlook.Frame is null)
            state = new(_outlook, _log, middleUs - halfUs - 1);
        middleUs = Math.Max(middleUs, state!.AnchorUs + 1);
        var key = new Keyframe(Math.Max(middleUs - halfUs, state.AnchorUs), middleUs, middleUs + halfUs, frame,
            frame.ScaleTo(_firstFrame));
        _work = Apply(state, key, dueUs).GetEnumerator();
        Work(_isPrompt && state == _state && state.IsBusy ? 0 : long.MaxValue);
    }

    /// <summary>Does some steps of the keyframe in hand, if there is one.</summary>
    private void Work(long steps)
    {
        for (; steps > 0 && _work is not null; steps--)
            _work = _work.MoveNext() ? _work : null;
    }

    private void Calibrate(Frame? frame, long nowUs)
    {
        if (!_calibration.Update(frame, _log, nowUs))
            return;
        var camera = _calibration.Camera;
        _outlook = _outlook with { Camera = camera, Sensor = _firstFrame is null ? null : new(camera, _firstFrame.FullScale) };
    }

    private IEnumerable<Keyframe> Apply(CausalState state, Keyframe key, long dueUs)
    {
        foreach (var step in state.Prepare(key, _outlook, _outlook.Camera.FollowGain ? _gain : null))
            yield return key = step;
        if (key.Frame is not null)
            _outlook = _outlook with { Frame = key };
        lock (_gate)
        {
            state.Commit(_outlook);
            (_state, _nowUs) = (state, Math.Max(_nowUs, dueUs));
        }
        _blankUs = _log.From(_log.Find(state.AnchorUs + 1)) is [var next, ..] ? BlankFor(next.TimeUs) : Never;
    }

    /// <summary>Blanks lie on a grid, and only after events: a long silence costs nothing.</summary>
    private long BlankFor(long eventUs)
    {
        long stepUs = HasFrames ? BlankStepUs : Prediction.FadeStepUs;
        return eventUs + (stepUs - eventUs % stepUs) % stepUs;
    }

    /// <summary>Drops the blocks that neither a late frame nor calibration needs, or that there is no room for.</summary>
    private void Forget()
    {
        long neededUs = Math.Min(_state!.AnchorUs - LatestFrameUs, _calibration.NeededFromUs(_lastEventUs));
        while (_log.End - _log.First > EventLog.BlockEvents
            && (_log.End - _log.First > MostLoggedEvents || _log.From(_log.First)[^1].TimeUs < neededUs))
        {
            _state.TrailTo(_log.First + EventLog.BlockEvents);
            _log.DropBlock(_calibration.IsRunning);
        }
    }

    private long HalfExposureUs(Frame frame) => Math.Max(0, frame.ExposureUs ?? _outlook.Camera.ExposureUs) / 2;
}
