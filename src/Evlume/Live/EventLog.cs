namespace Evlume.Live;

/// <summary>The recent events in time order, in blocks that are reused. Positions count from the first event ever added.</summary>
internal sealed class EventLog
{
    public const int BlockEvents = 1 << 12;

    private readonly List<Event[]> _blocks = [];
    private readonly Stack<Event[]> _spare = new();
    private readonly List<Event[]> _lent = [];
    private long _snapshotEnd;

    /// <summary>The position of the oldest event still held.</summary>
    public long First { get; private set; }

    /// <summary>The position that the next event will get.</summary>
    public long End { get; private set; }

    /// <summary>How many events fit before another block is begun.</summary>
    public int Room => BlockEvents - (int)(End % BlockEvents);

    /// <summary>Adds at most <see cref="Room"/> events.</summary>
    public void Add(ReadOnlySpan<Event> events)
    {
        if (End == First + (long)_blocks.Count * BlockEvents)
            _blocks.Add(_spare.TryPop(out var spare) ? spare : GC.AllocateUninitializedArray<Event>(BlockEvents, pinned: true));
        events.CopyTo(_blocks[^1].AsSpan(BlockEvents - Room));
        End += events.Length;
    }

    /// <summary>The events from a position to the end of its block; none at the end of the log.</summary>
    public ReadOnlySpan<Event> From(long position) => Block(position).Span;

    /// <summary>The position of the first event held from a time on.</summary>
    public long Find(long timeUs)
    {
        long position = First;
        while (From(position) is [.., var last] block && last.TimeUs < timeUs)
            position += block.Length;
        return position + From(position).CountBefore(timeUs);
    }

    /// <summary>Lets go of the oldest block, which must be full.</summary>
    /// <param name="isBeingRead">True while a <see cref="Snapshot"/> is in use, which keeps its blocks from being overwritten.</param>
    public void DropBlock(bool isBeingRead)
    {
        if (First < _snapshotEnd)
            _lent.Add(_blocks[0]);
        else
            _spare.Push(_blocks[0]);
        _blocks.RemoveAt(0);
        First += BlockEvents;
        if (isBeingRead)
            return;
        foreach (var block in _lent)
            _spare.Push(block);
        _lent.Clear();
    }

    /// <summary>The events held from a time on, without a copy.</summary>
    public List<ReadOnlyMemory<Event>> Snapshot(long fromUs)
    {
        List<ReadOnlyMemory<Event>> blocks = [];
        _snapshotEnd = End;
        for (long position = Find(fromUs); position < End; position += blocks[^1].Length)
            blocks.Add(Block(position));
        return blocks;
    }

    private ReadOnlyMemory<Event> Block(long position)
    {
        int start = (int)(position % BlockEvents);
        return position == End ? default
            : _blocks[(int)((position - First) / BlockEvents)].AsMemory(start, (int)Math.Min(BlockEvents - start, End - position));
    }
}
