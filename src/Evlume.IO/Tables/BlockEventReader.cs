namespace Evlume.IO.Tables;

/// <summary>A reader that decodes whole blocks, straight into the caller's buffer whenever that is large enough.</summary>
internal abstract class BlockEventReader : IEventReader
{
    private Event[]? _spare;
    private ReadOnlyMemory<Event> _left;

    public abstract double? Progress { get; }

    /// <summary>The most events in a block.</summary>
    protected abstract int BlockLength { get; }

    public int Read(Span<Event> buffer)
    {
        if (_left.IsEmpty)
        {
            if (buffer.Length >= BlockLength)
                return ReadBlock(buffer);
            _spare ??= new Event[BlockLength];
            _left = _spare.AsMemory(0, ReadBlock(_spare));
        }
        int count = Math.Min(buffer.Length, _left.Length);
        _left.Span[..count].CopyTo(buffer);
        _left = _left[count..];
        return count;
    }

    public abstract void Dispose();

    /// <summary>Decodes the next block and returns its length, which is 0 only at the end.</summary>
    protected abstract int ReadBlock(Span<Event> events);
}
