namespace Evlume.Viewer.Indexing;

internal static class TimeSearch
{
    /// <summary>How many items of a list in time order are earlier than a time.</summary>
    public static int CountBefore<T>(this List<T> items, long timeUs, Func<T, long> timeOf)
    {
        var (low, high) = (0, items.Count);
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            (low, high) = timeOf(items[middle]) < timeUs ? (middle + 1, high) : (low, middle);
        }
        return low;
    }
}
