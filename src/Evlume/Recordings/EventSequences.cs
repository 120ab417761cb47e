namespace Evlume;

/// <summary>Ways to walk and search events in time order.</summary>
internal static class EventSequences
{
    /// <summary>How many of the sorted events are earlier than a time.</summary>
    public static int CountBefore(this ReadOnlySpan<Event> events, long timeUs)
    {
        int low = 0, high = events.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            if (events[middle].TimeUs < timeUs)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }

    /// <summary>The time of the first event from a time on; null when there is none.</summary>
    public static long? FirstEventUs(this IRecording recording, long fromUs = long.MinValue)
    {
        using var reader = recording.ReadEvents(fromUs);
        Span<Event> first = stackalloc Event[1];
        return reader.Read(first) == 0 ? null : first[0].TimeUs;
    }

    /// <summary>The events from a time on, in non-empty batches. A batch is valid until the next is asked for.</summary>
    public static IEnumerable<ReadOnlyMemory<Event>> ReadBatches(this IRecording recording, long fromUs = long.MinValue)
    {
        using var reader = recording.ReadEvents(fromUs);
        var buffer = new Event[1 << 14];
        for (int count; (count = reader.Read(buffer)) > 0;)
            yield return buffer.AsMemory(0, count);
    }
}
