namespace Evlume.IO.Normalising;

/// <summary>Reads several parts in turn, with one open at a time.</summary>
internal sealed class ChainedEventReader(int parts, Func<int, IEventReader> open) : IEventReader
{
    private IEventReader? _current;
    private int _part;

    public double? Progress => (_part + (_current?.Progress ?? 0)) / parts;

    public int Read(Span<Event> buffer)
    {
        for (; _part < parts; _part++)
        {
            if ((_current ??= open(_part)).Read(buffer) is > 0 and var count)
                return count;
            Dispose();
        }
        return 0;
    }

    public void Dispose()
    {
        _current?.Dispose();
        _current = null;
    }
}

/// <summary>Single uses of a reader.</summary>
internal static class EventReaders
{
    /// <summary>The reader's first event, if it has one. The reader is then disposed of.</summary>
    public static Event? TakeFirst(this IEventReader reader)
    {
        using (reader)
        {
            Event first = default;
            return reader.Read(new(ref first)) > 0 ? first : null;
        }
    }
}
