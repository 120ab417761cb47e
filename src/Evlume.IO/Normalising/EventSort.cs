namespace Evlume.IO.Normalising;

/// <summary>A merge sort by time. It is stable, since a pixel's events may share a microsecond, and quick on nearly sorted input.</summary>
internal static class EventSort
{
    private const int ShortRun = 16;

    /// <param name="events">Sorted in place.</param>
    /// <param name="scratch">At least half as long.</param>
    public static void ByTime(Span<Event> events, Span<Event> scratch)
    {
        if (events.Length <= ShortRun)
        {
            for (int i = 1; i < events.Length; i++)
            {
                for (int j = i; j > 0 && events[j].TimeUs < events[j - 1].TimeUs; j--)
                    (events[j], events[j - 1]) = (events[j - 1], events[j]);
            }
            return;
        }
        int half = events.Length / 2;
        ByTime(events[..half], scratch);
        ByTime(events[half..], scratch);
        if (events[half - 1].TimeUs <= events[half].TimeUs)
            return;
        events[..half].CopyTo(scratch);
        for (int left = 0, right = half, to = 0; left < half; to++)
            events[to] = right < events.Length && events[right].TimeUs < scratch[left].TimeUs ? events[right++] : scratch[left++];
    }
}
