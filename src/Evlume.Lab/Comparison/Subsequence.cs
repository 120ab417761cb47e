using Evlume.Sequences;

namespace Evlume.Lab.Comparison;

/// <summary>Some of the images of a longer sequence.</summary>
/// <param name="name">What messages call it.</param>
/// <param name="allTimesUs">The times of the whole sequence.</param>
/// <param name="kept">The places of the images to keep, rising.</param>
/// <param name="read">Reads the whole sequence.</param>
internal sealed class Subsequence(
    string name, IReadOnlyList<long> allTimesUs, int[] kept, Func<IEnumerable<int>, IEnumerable<Raster>> read)
    : IImageSequence
{
    public string Name => name;

    public int Count => kept.Length;

    public IReadOnlyList<long> TimesUs { get; } = Array.ConvertAll(kept, index => allTimesUs[index]);

    public IEnumerable<Raster> Read(IEnumerable<int> indices) => read(indices.Select(index => kept[index]));
}
