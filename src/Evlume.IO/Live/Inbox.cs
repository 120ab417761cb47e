using System.Diagnostics;
using Evlume.Live;

namespace Evlume.IO.Live;

/// <summary>
/// Where the threads that read connections leave events and frames for the one that filters. It is bounded: when it is
/// full they wait, and nothing is dropped. Frames from a source of their own are merged in by time.
/// </summary>
internal sealed class Inbox
{
    private const int RingEvents = 1 << 21, BatchEvents = 1 << 13, MostFrames = 32;

    // How far past the last event a separate source's frames are still taken, and how long a first frame is looked for.
    private const long FramesOutliveUs = 1_000_000, FirstFrameUs = 2_000_000;

    /// <summary>How long one of two connections is waited for before the other goes on alone.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.5);

    private readonly object _gate = new();
    private readonly Event[] _ring = GC.AllocateUninitializedArray<Event>(RingEvents);
    private readonly Queue<Delivery> _main = new();
    private readonly Queue<Frame> _side = new();
    private Delivery _current;
    private long _written, _released, _taken;
    private long _firstEventUs = long.MaxValue, _lastEventUs = long.MinValue;
    private long _eventsHeard = Stopwatch.GetTimestamp(), _framesHeard = Stopwatch.GetTimestamp();
    private int _mainFrames;
    private bool _hasSeenFrame, _isMainOver, _isSideOpen, _isSideStored, _isStopped;

    /// <summary>Makes events wait a little for a separate connection's next frame, so that a fast replay keeps its order.</summary>
    public bool KeepsOrder { get; set; }

    /// <summary>How much later the events' clock is than the frames'.</summary>
    public long EventDelayUs { get; set; }

    /// <summary>How often the taker has had to wait for input, and so was not behind.</summary>
    public long Waits { get; private set; }

    /// <summary>True when it is over half full, so that the sender will soon be held up.</summary>
    public bool IsFilling
    {
        get
        {
            lock (_gate)
                return _written - _released > RingEvents / 2 || Math.Max(_mainFrames, _side.Count) > MostFrames / 2;
        }
    }

    /// <summary>Announces a separate source of frames. A stored one is always waited for.</summary>
    public void OpenSide(bool isStored) => Change(() => (_isSideOpen, _isSideStored) = (true, isStored));

    public void CloseSide() => Change(() => _isSideOpen = false);

    public void CloseMain() => Change(() => _isMainOver = true);

    /// <summary>Ends all waiting and all taking.</summary>
    public void Stop() => Change(() => _isStopped = true);

    /// <summary>Waits for room for the next events; there is none once stopped.</summary>
    public Span<Event> Reserve()
    {
        lock (_gate)
        {
            while (IsRingFull && !_isStopped)
                Monitor.Wait(_gate);
            int start = (int)(_written % RingEvents);
            return _isStopped ? default : _ring.AsSpan(start, Math.Min(BatchEvents, RingEvents - start));
        }
    }

    /// <summary>Hands on the first so many events of the room last reserved, which are in time order.</summary>
    public void Add(int count)
    {
        lock (_gate)
        {
            var events = _ring.AsMemory((int)(_written % RingEvents), count);
            _main.Enqueue(new(events));
            (_firstEventUs, _lastEventUs) = (Math.Min(_firstEventUs, events.Span[0].TimeUs), events.Span[^1].TimeUs);
            (_written, _eventsHeard) = (_written + count, Stopwatch.GetTimestamp());
            Monitor.PulseAll(_gate);
        }
    }

    /// <summary>Waits for room for a frame, and hands it on; false once stopped.</summary>
    public bool Add(Frame frame, bool isSeparate)
    {
        lock (_gate)
        {
            while ((isSeparate ? _side.Count : _mainFrames) >= MostFrames && !_isStopped)
                Monitor.Wait(_gate);
            if (_isStopped)
                return false;
            if (isSeparate)
                _side.Enqueue(frame);
            else
                _main.Enqueue(new(default, frame));
            (_mainFrames, _hasSeenFrame, _framesHeard) = (_mainFrames + (isSeparate ? 0 : 1), true, Stopwatch.GetTimestamp());
            Monitor.PulseAll(_gate);
            return true;
        }
    }

    /// <summary>Looks ahead for a first frame, taking nothing. A camera may announce frames and have them switched off.</summary>
    public bool AwaitFirstFrame()
    {
        lock (_gate)
        {
            while (!_hasSeenFrame && !_isStopped)
            {
                bool hasSeenEnough = _isMainOver || IsRingFull || (_written > 0 && _lastEventUs - _firstEventUs > FirstFrameUs);
                if (hasSeenEnough && !(_isSideOpen && (_isSideStored || !IsSilent(_framesHeard))))
                    break;
                Monitor.Wait(_gate, Patience / 4);
            }
            return _hasSeenFrame;
        }
    }

    /// <summary>Waits for the next delivery, which is valid until the next call; false at the end.</summary>
    public bool TryTake(out Delivery delivery)
    {
        lock (_gate)
        {
            if (IsRingFull || _mainFrames >= MostFrames || _side.Count >= MostFrames)
                Monitor.PulseAll(_gate);
            _released = _taken;
            while (!_isStopped)
            {
                if (_current is { Events.IsEmpty: true, Frame: null })
                    _main.TryDequeue(out _current);
                if (Next() is { } next)
                {
                    _taken += (delivery = next).Events.Length;
                    return delivery is not { Events.IsEmpty: true, Frame: null };
                }
                Waits++;
                Monitor.Wait(_gate, Patience / 4);
            }
            delivery = default;
            return false;
        }
    }

    private bool IsRingFull => _written - _released > RingEvents - BatchEvents;

    private static bool IsSilent(long heard) => Stopwatch.GetElapsedTime(heard) > Patience;

    /// <summary>The delivery that is due; an empty one at the end; null when there is nothing to do but wait.</summary>
    private Delivery? Next()
    {
        if (_current.Frame is { } own)
        {
            (_current, _mainFrames) = (default, _mainFrames - 1);
            return new(default, own);
        }
        var events = _current.Events;
        if (_side.TryPeek(out var frame))
        {
            long endUs = CausalFilter.EndOf(frame) + EventDelayUs;
            events = events[..events.Span.CountBefore(endUs + 1)];
            if (_current.Events.IsEmpty && _isMainOver && endUs - FramesOutliveUs > _lastEventUs)
                return default(Delivery);
            bool isDue = !_current.Events.IsEmpty || endUs <= _lastEventUs || _isMainOver
                || (!_isSideStored && IsSilent(_eventsHeard));
            if (events.IsEmpty && isDue)
                return new(default, _side.Dequeue());
        }
        else if (_isSideOpen && (_isSideStored || ((KeepsOrder || _isMainOver) && !IsSilent(_framesHeard))))
        {
            return null;
        }
        _current = new(_current.Events[events.Length..]);
        return !events.IsEmpty || _isMainOver ? new Delivery(events) : null;
    }

    private void Change(Action change)
    {
        lock (_gate)
        {
            change();
            Monitor.PulseAll(_gate);
        }
    }
}
