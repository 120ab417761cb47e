namespace Evlume.Live;

/// <summary>Either a frame, or some events that are valid until the next delivery.</summary>
internal readonly record struct Delivery(ReadOnlyMemory<Event> Events, Frame? Frame = null);

/// <summary>Events and frames in the order of their arrival, once.</summary>
internal interface IFeed : IDisposable
{
    RecordingInfo Info { get; }

    /// <summary>Whether frames are to be expected.</summary>
    bool HasFrames { get; }

    /// <summary>The share delivered so far, when the length is known.</summary>
    double? Progress => null;

    /// <summary>Waits for the next delivery; false at the end.</summary>
    bool TryTake(out Delivery delivery);
}

/// <summary>Plays a recording as its camera would have sent it: each frame at the end of its exposure.</summary>
internal sealed class RecordingFeed : IFeed
{
    private readonly IEventReader _reader;
    private readonly IEnumerator<Frame> _frames;
    private readonly Event[] _buffer = new Event[1 << 14];
    private readonly long _eventDelayUs;
    private ReadOnlyMemory<Event> _left;
    private Frame? _frame;
    private bool _eventsEnded;

    /// <param name="recording">The recording, which stays the caller's.</param>
    /// <param name="options">Its given lag puts the events on the frames' clock.</param>
    public RecordingFeed(IRecording recording, ReconstructionOptions options)
    {
        (Info, _eventDelayUs) = (recording.Info, options.Profile.Or(recording.Info.Stated).LagUs ?? 0);
        (_frames, _reader) = (recording.ReadFrames().GetEnumerator(), recording.ReadEvents());
        _frame = NextFrame();
        HasFrames = _frame is not null;
    }

    public RecordingInfo Info { get; }

    public bool HasFrames { get; }

    public double? Progress => _reader.Progress;

    public bool TryTake(out Delivery delivery)
    {
        if (_left.IsEmpty && !_eventsEnded)
            _eventsEnded = (_left = _buffer.AsMemory(0, _reader.Read(_buffer))).IsEmpty;
        int count = _frame is null ? _left.Length : _left.Span.CountBefore(CausalFilter.EndOf(_frame) + _eventDelayUs + 1);
        delivery = count > 0 ? new(_left[..count]) : new(default, _frame);
        _left = _left[count..];
        if (delivery.Frame is not null)
            _frame = NextFrame();
        return count > 0 || delivery.Frame is not null;
    }

    public void Dispose()
    {
        _reader.Dispose();
        _frames.Dispose();
    }

    private Frame? NextFrame() => _frames.MoveNext() ? _frames.Current : null;
}
