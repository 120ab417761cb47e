namespace Evlume.IO.Normalising;

/// <summary>Changes a batch in place, moves what it keeps to the front, and returns how many those are.</summary>
internal delegate int EventFilter(Span<Event> batch);

/// <summary>Passes another reader's batches through a filter.</summary>
/// <param name="source">The reader, which this one takes over.</param>
/// <param name="filter">Applied to each batch. A negative result ends the reading.</param>
/// <param name="atEnd">Called when the source has ended.</param>
internal sealed class FilteredEventReader(IEventReader source, EventFilter filter, Action? atEnd = null) : IEventReader
{
    private bool _ended;

    public double? Progress => source.Progress;

    /// <summary>Leaves out the sorted events before a time.</summary>
    public static IEventReader From(long fromUs, IEventReader sorted, CancellationToken cancellation) =>
        fromUs == long.MinValue ? sorted : new FilteredEventReader(sorted, batch =>
        {
            if (batch[0].TimeUs >= fromUs)
                return batch.Length;
            cancellation.ThrowIfCancellationRequested();
            var kept = batch[EventSequences.CountBefore(batch, fromUs)..];
            kept.CopyTo(batch);
            return kept.Length;
        });

    public int Read(Span<Event> buffer)
    {
        while (!_ended)
        {
            int count = source.Read(buffer), kept = count > 0 ? filter(buffer[..count]) : -1;
            if (kept > 0)
                return kept;
            _ended = kept < 0;
            if (count == 0)
                atEnd?.Invoke();
        }
        return 0;
    }

    public void Dispose() => source.Dispose();
}
