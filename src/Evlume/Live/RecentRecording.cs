namespace Evlume.Live;

/// <summary>Blocks of an <see cref="EventLog"/> and some frames as a recording. Joining the blocks would stall the pusher.</summary>
internal sealed class RecentRecording(RecordingInfo info, List<ReadOnlyMemory<Event>> blocks, Frame[] frames) : IRecording
{
    public RecordingInfo Info => info;

    public IEventReader ReadEvents(long fromUs = long.MinValue) =>
        new Reader(new(blocks.Select(block => block[block.Span.CountBefore(fromUs)..])));

    public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue) => frames.Where(frame => frame.TimeUs >= fromUs);

    public IEnumerable<Trigger> ReadTriggers() => [];

    public void Dispose()
    {
    }

    private sealed class Reader(Queue<ReadOnlyMemory<Event>> blocks) : IEventReader
    {
        private ReadOnlyMemory<Event> _left;

        public int Read(Span<Event> buffer)
        {
            while (_left.IsEmpty && blocks.TryDequeue(out _left))
            {
            }
            int count = Math.Min(buffer.Length, _left.Length);
            _left.Span[..count].CopyTo(buffer);
            _left = _left[count..];
            return count;
        }

        public void Dispose()
        {
        }
    }
}
