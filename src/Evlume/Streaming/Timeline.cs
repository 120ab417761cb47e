using Evlume.Threading;

namespace Evlume.Streaming;

/// <summary>Turns frames into keyframes, with a blank before all else, a blank after all else, and blanks in long gaps.</summary>
internal sealed class Timeline
{
    private readonly ReadAhead<Frame> _frames;
    private readonly EventStore _events;
    private readonly Camera _camera;
    private readonly Frame? _firstFrame;
    private readonly long _longestGapUs;
    private Frame? _upcoming;
    private Keyframe? _latest;

    /// <param name="frames">The frames of this run.</param>
    /// <param name="events">Its events, which are loaded through the end of each keyframe given.</param>
    /// <param name="camera">Supplies the exposure that frames lack.</param>
    /// <param name="opening">
    /// Facts from the start of the whole recording, so that a run over a part agrees with a whole one.
    /// </param>
    public Timeline(ReadAhead<Frame> frames, EventStore events, Camera camera, Opening opening)
    {
        (_frames, _events, _camera, _firstFrame) = (frames, events, camera, opening.FirstFrame);
        // Long enough to bridge a few dropped frames, short enough for the events in between to fit in memory.
        _longestGapUs = opening.FramePeriodUs is { } periodUs ? Math.Clamp(4 * periodUs, 100_000, 2_000_000) : 100_000;
        _upcoming = frames.Take();
    }

    /// <summary>The time of the last event or the end of the last exposure, once the closing blank has been given.</summary>
    public long? EndUs { get; private set; }

    /// <summary>The next keyframe, or null after the last.</summary>
    public Keyframe? Next()
    {
        if (EndUs is not null)
            return null;
        _latest = _latest is null
            ? Keyframe.Blank(Math.Min(NextExposureUs, _events.QuietUntil(long.MinValue) ?? long.MaxValue) - 1)
            : After(_latest);
        _events.LoadThrough(_latest.EndUs);
        return _latest;
    }

    private long NextExposureUs => _upcoming is null ? long.MaxValue : _upcoming.TimeUs - HalfExposureUs(_upcoming);

    private Keyframe After(Keyframe latest)
    {
        // Blanks lie on a grid of the recording's clock, so that they fall alike wherever a run starts.
        long quietUntilUs = Math.Min(_events.QuietUntil(latest.EndUs) ?? long.MaxValue, NextExposureUs);
        if (quietUntilUs == long.MaxValue)
        {
            EndUs = latest.EndUs;
            return Keyframe.Blank(latest.EndUs + 1);
        }
        long blankUs =
            (Math.Max(latest.EndUs + _longestGapUs / 2, quietUntilUs - _longestGapUs) / _longestGapUs + 1) * _longestGapUs;
        if (_upcoming is null)
        {
            _events.LoadThrough(blankUs);
            return Keyframe.Blank(Math.Min(blankUs, _events.LastUs));
        }
        return NextExposureUs - latest.EndUs > _longestGapUs && blankUs < NextExposureUs
            ? Keyframe.Blank(blankUs)
            : TakeFrame(latest);
    }

    private Keyframe TakeFrame(Keyframe latest)
    {
        var frame = _upcoming!;
        _upcoming = _frames.Take();
        if (_upcoming is not null && (_upcoming.TimeUs <= frame.TimeUs || KindOf(_upcoming) != KindOf(frame)))
        {
            throw new EvlumeException(
                $"The frame at {_upcoming.TimeUs} µs is not later than the one before it, "
                + "or differs from it in size or depth: mend or remove it.");
        }

        // Exposures that overlap, as stated ones can, share the overlap.
        long endUs = frame.TimeUs + HalfExposureUs(frame);
        if (endUs >= NextExposureUs)
            endUs = Math.Clamp((endUs + NextExposureUs) / 2, frame.TimeUs, _upcoming!.TimeUs - 1);
        long startUs = Math.Max(frame.TimeUs - HalfExposureUs(frame), latest.EndUs + 1);
        return new(startUs, frame.TimeUs, endUs, frame, frame.ScaleTo(_firstFrame));
    }

    private static (int, int, int, int) KindOf(Frame frame) => (frame.Width, frame.Height, frame.Channels, frame.FullScale);

    private long HalfExposureUs(Frame frame) => Math.Max(0, frame.ExposureUs ?? _camera.ExposureUs) / 2;
}
