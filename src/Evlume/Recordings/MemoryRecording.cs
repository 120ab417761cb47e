namespace Evlume;

/// <summary>A recording whose events and frames are already in memory.</summary>
public sealed class MemoryRecording : IRecording
{
    private readonly ReadOnlyMemory<Event> _events;
    private readonly IReadOnlyList<Frame> _frames;
    private readonly IReadOnlyList<Trigger> _triggers;

    /// <summary>Wraps events, frames and triggers, each in time order, without copying them.</summary>
    public MemoryRecording(
        RecordingInfo info, ReadOnlyMemory<Event> events, IReadOnlyList<Frame> frames, IReadOnlyList<Trigger>? triggers = null)
    {
        (Info, _events, _frames, _triggers) = (info, events, frames, triggers ?? []);
    }

    /// <inheritdoc/>
    public RecordingInfo Info { get; }

    /// <inheritdoc/>
    public IEventReader ReadEvents(long fromUs = long.MinValue) => new Reader(_events, _events.Span.CountBefore(fromUs));

    /// <inheritdoc/>
    public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue) => _frames.Where(frame => frame.TimeUs >= fromUs);

    /// <inheritdoc/>
    public IEnumerable<Trigger> ReadTriggers() => _triggers;

    /// <inheritdoc/>
    public void Dispose()
    {
    }

    private sealed class Reader(ReadOnlyMemory<Event> events, int position) : IEventReader
    {
        public double? Progress => events.IsEmpty ? 1 : (double)position / events.Length;

        public int Read(Span<Event> buffer)
        {
            int count = Math.Min(buffer.Length, events.Length - position);
            events.Span.Slice(position, count).CopyTo(buffer);
            position += count;
            return count;
        }

        public void Dispose()
        {
        }
    }
}
