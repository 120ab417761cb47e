using Evlume.Sequences;

namespace Evlume.Lab.Tests.Comparison;

/// <summary>A sequence whose images are made on demand.</summary>
internal sealed record Clip(string Name, int Count, IReadOnlyList<long>? TimesUs, Func<int, Raster> Image) : IImageSequence
{
    public static Clip At(string name, IEnumerable<long> timesUs, Func<long, Raster>? image = null)
    {
        long[] times = [.. timesUs];
        return new(name, times.Length, times, index => image?.Invoke(times[index]) ?? new(1, 1));
    }

    public static Clip Of(string name, params Raster[] images) => new(name, images.Length, null, index => images[index]);

    public static IEnumerable<long> Grid(long startUs, double stepUs, int count) =>
        Enumerable.Range(0, count).Select(i => startUs + (long)Math.Round(i * stepUs));

    public IEnumerable<Raster> Read(IEnumerable<int> indices) => indices.Select(Image);
}
