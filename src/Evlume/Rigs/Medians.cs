namespace Evlume.Rigs;

internal static class Medians
{
    /// <summary>The middle value, or the upper of the middle two. There must be at least one.</summary>
    public static T Median<T>(this IEnumerable<T> values)
    {
        T[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted[sorted.Length / 2];
    }
}
