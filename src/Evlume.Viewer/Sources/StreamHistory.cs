using System.Runtime.CompilerServices;
using Evlume.Live;
using Evlume.Viewer.Indexing;

namespace Evlume.Viewer.Sources;

/// <summary>
/// The recent past of a stream, in bounded memory. One thread adds; any may take a snapshot, which never changes.
/// </summary>
internal sealed class StreamHistory(RecordingInfo info, long keptUs = 30_000_000, long keptBytes = 384 << 20)
{
    private const int BlockEvents = 1 << 14;

    private readonly Lock _gate = new();
    private readonly Queue<Event[]> _blocks = new();
    private readonly Queue<Frame> _frames = new();
    private Event[] _open = new Event[BlockEvents];
    private int _count;
    private long _bytes, _lastEventUs = long.MinValue, _lastFrameUs = long.MinValue, _heldFromUs = long.MinValue;

    public Activity Activity { get; } = new();

    /// <summary>
    /// Takes events. As in the live filter, one that is earlier than its predecessor counts as simultaneous with it.
    /// </summary>
    public void Add(ReadOnlySpan<Event> events)
    {
        lock (_gate)
        {
            while (!events.IsEmpty)
            {
                var added = _open.AsSpan(_count, Math.Min(events.Length, BlockEvents - _count));
                for (int i = 0; i < added.Length; i++)
                    added[i] = events[i] with { TimeUs = _lastEventUs = Math.Max(_lastEventUs, events[i].TimeUs) };
                events = events[added.Length..];
                if ((_count += added.Length) == BlockEvents)
                {
                    _blocks.Enqueue(_open);
                    (_bytes, _open, _count) = (_bytes + BytesOf(_open), new Event[BlockEvents], 0);
                }
                Forget(_lastEventUs);
                Activity.Add(added);
            }
        }
    }

    /// <summary>Takes a frame, unless it is out of order.</summary>
    public void Add(Frame frame)
    {
        lock (_gate)
        {
            if (frame.TimeUs <= _lastFrameUs)
                return;
            _frames.Enqueue(frame);
            (_bytes, _lastFrameUs) = (_bytes + BytesOf(frame), frame.TimeUs);
            Forget(frame.TimeUs);
            Activity.Add(frame);
        }
    }

    /// <summary>What is held, and the times from and until which it is complete.</summary>
    public (IRecording Recording, long FromUs, long UntilUs) Snapshot()
    {
        lock (_gate)
        {
            var recording = new RecentRecording(info, [.. _blocks, _open.AsMemory(0, _count)], [.. _frames]);
            return (recording, _heldFromUs, Math.Max(_lastEventUs, _lastFrameUs));
        }
    }

    private static long BytesOf(Event[] block) => block.Length * Unsafe.SizeOf<Event>();

    private static long BytesOf(Frame frame) => frame.Samples.Length * sizeof(ushort);

    /// <summary>Drops the oldest blocks and frames. The last frame always stays.</summary>
    private void Forget(long nowUs)
    {
        _heldFromUs = Math.Max(_heldFromUs, nowUs - keptUs);
        while (_blocks.Count > 0 || _frames.Count > 1)
        {
            long blockUs = _blocks.TryPeek(out var block) ? block[^1].TimeUs : long.MaxValue;
            long frameUs = _frames.Count > 1 ? _frames.Peek().TimeUs : long.MaxValue, oldestUs = Math.Min(blockUs, frameUs);
            if (oldestUs >= _heldFromUs && _bytes <= keptBytes)
                break;
            _bytes -= blockUs <= frameUs ? BytesOf(_blocks.Dequeue()) : BytesOf(_frames.Dequeue());
            _heldFromUs = Math.Max(_heldFromUs, oldestUs + 1);
        }
        Activity.Forget(_heldFromUs);
    }
}
