namespace Evlume.Sequences;

/// <summary>A sequence whose source can only be read from its start.</summary>
/// <param name="name">What messages call it.</param>
/// <param name="timesUs">The time of each image.</param>
/// <param name="images">Starts afresh at each enumeration, and allocates each image anew.</param>
internal sealed class StreamedSequence(string name, IReadOnlyList<long> timesUs, IEnumerable<Raster> images) : IImageSequence
{
    public string Name => name;

    public int Count => timesUs.Count;

    public IReadOnlyList<long> TimesUs => timesUs;

    public IEnumerable<Raster> Read(IEnumerable<int> indices) => Pick(images, indices, name);

    /// <summary>The items at the given places, which must not fall, in one pass.</summary>
    public static IEnumerable<T> Pick<T>(IEnumerable<T> items, IEnumerable<int> indices, string name)
    {
        using var cursor = items.GetEnumerator();
        int at = -1;
        foreach (int index in indices)
        {
            ArgumentOutOfRangeException.ThrowIfLessThan(index, at);
            for (; at < index; at++)
            {
                if (!cursor.MoveNext())
                    throw new EvlumeException($"{name} ends before image {index}: it may have changed while it was read.");
            }
            yield return cursor.Current;
        }
    }
}
