using Evlume.Threading;

namespace Evlume.Streaming;

/// <summary>The stretch of events that the filters are working on. Loading and releasing happen between parallel loops.</summary>
internal sealed class EventStore
{
    // About a million events: a frame interval of a busy VGA camera, twice over.
    private const int ChunksAhead = 64;

    private readonly EventPartitioner _partitioner;
    private readonly ReadAhead<EventChunk> _incoming;
    private readonly List<EventChunk> _chunks = [];
    private long _released;
    private bool _ended;

    public EventStore(EventPartitioner partitioner, Workers workers)
    {
        _partitioner = partitioner;
        _incoming = new(workers, ChunksAhead, partitioner.Read);
    }

    /// <summary>The time of the latest event loaded so far.</summary>
    public long LastUs { get; private set; } = long.MinValue;

    public long EventsRead { get; private set; }

    public double? Progress { get; private set; }

    /// <summary>The number of the oldest chunk still held, counted from the start of the run.</summary>
    public long FirstChunk => _released;

    /// <summary>A chunk by its number; null when it is not loaded yet.</summary>
    public EventChunk? Chunk(long number) => number - _released < _chunks.Count ? _chunks[(int)(number - _released)] : null;

    /// <summary>The number of the first chunk that begins after a time.</summary>
    public long ChunksBeginningBy(long timeUs)
    {
        int low = 0, high = _chunks.Count;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = _chunks[middle].FirstUs <= timeUs ? (middle + 1, high) : (low, middle);
        }
        return _released + low;
    }

    /// <summary>Loads every event up to and including a time, and at least one later if there is one.</summary>
    public void LoadThrough(long timeUs)
    {
        while (!_ended && LastUs <= timeUs)
        {
            if (_incoming.Take() is not { } chunk)
            {
                _ended = true;
                return;
            }
            _chunks.Add(chunk);
            (LastUs, EventsRead, Progress) = (chunk.LastUs, chunk.EventsRead, chunk.Progress);
        }
    }

    /// <summary>A time before which no event follows the given one; null when none follows at all.</summary>
    public long? QuietUntil(long timeUs)
    {
        LoadThrough(timeUs);
        int index = _chunks.FindLastIndex(chunk => chunk.LastUs <= timeUs) + 1;
        return index < _chunks.Count ? Math.Max(timeUs, _chunks[index].FirstUs) : null;
    }

    /// <summary>About how many of the loaded events lie between two times.</summary>
    public long CountBetween(long fromUs, long toUs) =>
        _chunks.Sum(chunk => chunk.FirstUs > fromUs && chunk.LastUs <= toUs ? (long)chunk.Starts[^1] : 0);

    /// <summary>Lets go of the events up to a time. Cursors that have not reached it skip them.</summary>
    public void ReleaseThrough(long timeUs)
    {
        int count = 0;
        for (; count < _chunks.Count && _chunks[count].LastUs <= timeUs; count++)
            _partitioner.Recycle(_chunks[count]);
        _chunks.RemoveRange(0, count);
        _released += count;
    }
}
