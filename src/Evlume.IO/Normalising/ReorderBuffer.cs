namespace Evlume.IO.Normalising;

/// <summary>Why a <see cref="ReorderBuffer"/> gave up.</summary>
internal enum Disorder
{
    None,

    /// <summary>Time jumped back further than a late packet explains.</summary>
    Jump,

    /// <summary>An event belongs before some that were already handed on.</summary>
    TooLate,
}

/// <summary>Holds back the newest events in a ring, so that those that arrive a little late can take their place.</summary>
/// <param name="source">The reader, which this one takes over.</param>
/// <param name="stopsAtJumps">Whether to give up at a jump, or to treat it as lateness.</param>
internal sealed class ReorderBuffer(IEventReader source, bool stopsAtJumps) : IEventReader
{
    /// <summary>The ring's length while all is in order: small enough to stay in the cache.</summary>
    public const int Capacity = 1 << 18;

    private const int CapacityAfterDisorder = 1 << 21, Block = 1 << 14;

    private Event[] _ring = GC.AllocateUninitializedArray<Event>(Capacity);
    private Event[]? _late, _scratch;
    private long _head, _tail, _startUs, _latestUs = long.MinValue, _handedUs = long.MinValue;
    private bool _ended;

    public double? Progress => source.Progress is { } share && _tail > 0 ? share * _head / _tail : source.Progress;

    /// <summary>Once this is set, <see cref="Read"/> returns 0.</summary>
    public Disorder Disorder { get; private set; }

    /// <summary>True when some events were out of order.</summary>
    public bool Reordered => _late is not null;

    public int Read(Span<Event> buffer)
    {
        while (!_ended && Disorder == Disorder.None && _tail - _head <= _ring.Length - Block)
            Fill();
        if (Disorder != Disorder.None)
            return 0;
        int start = (int)(_head & (_ring.Length - 1));
        int count = (int)Math.Min(Math.Min(buffer.Length, Block), Math.Min(_tail - _head, _ring.Length - start));
        _ring.AsSpan(start, count).CopyTo(buffer);
        _head += count;
        if (count > 0)
            _handedUs = buffer[count - 1].TimeUs;
        return count;
    }

    public void Dispose() => source.Dispose();

    private ref Event At(long index) => ref _ring[index & (_ring.Length - 1)];

    private void Fill()
    {
        int start = (int)(_tail & (_ring.Length - 1));
        var batch = _ring.AsSpan(start, Math.Min(Block, _ring.Length - start));
        batch = batch[..source.Read(batch)];
        _ended = batch.IsEmpty;
        if (_ended)
            return;
        if (_tail == 0)
            _startUs = batch[0].TimeUs;
        if (batch[0].TimeUs >= _latestUs && EventChecks.AreInOrder(batch))
            (_tail, _latestUs) = (_tail + batch.Length, batch[^1].TimeUs);
        else
            Insert(batch);
    }

    private void Insert(ReadOnlySpan<Event> batch)
    {
        foreach (ref readonly var e in batch)
        {
            if (e.TimeUs < _latestUs && stopsAtJumps && Stretch.IsJump(_startUs, _latestUs, e.TimeUs))
                Disorder = Disorder.Jump;
            else if (e.TimeUs < _handedUs)
                Disorder = Disorder.TooLate;
            if (Disorder != Disorder.None)
                return;
            _latestUs = Math.Max(_latestUs, e.TimeUs);
        }
        var late = (_late ??= new Event[Block]).AsSpan(0, batch.Length);
        batch.CopyTo(late);
        EventSort.ByTime(late, _scratch ??= new Event[Block / 2]);
        if (_ring.Length < CapacityAfterDisorder)
        {
            var wider = GC.AllocateUninitializedArray<Event>(CapacityAfterDisorder);
            for (long index = _head; index < _tail; index++)
                wider[index & (wider.Length - 1)] = At(index);
            _ring = wider;
        }

        // Merged from the end, so that only the events that are overtaken move.
        long held = _tail - 1;
        _tail += late.Length;
        for (long to = _tail - 1, next = late.Length - 1; next >= 0; to--)
            At(to) = held >= _head && At(held).TimeUs > late[(int)next].TimeUs ? At(held--) : late[(int)next--];
    }
}
