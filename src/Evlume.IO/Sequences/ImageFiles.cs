using Evlume.IO.Images;
using Evlume.Sequences;

namespace Evlume.IO.Sequences;

/// <summary>A sequence with one file an image.</summary>
/// <param name="name">What messages call it.</param>
/// <param name="paths">Still images or NumPy arrays, in order.</param>
/// <param name="timesPath">The list of their times, if there is one.</param>
internal sealed class ImageFiles(string name, string[] paths, string? timesPath) : IImageSequence
{
    private static readonly string[] Extensions = [".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pgm", ".ppm", ".hdr", ".exr", ".npy"];

    public string Name => name;

    public int Count => paths.Length;

    public IReadOnlyList<long>? TimesUs { get; } = SequenceTimes.Read(timesPath, paths.Length, name);

    /// <summary>A folder's images in the order of their names, in which 10 follows 9. Hidden files are passed over.</summary>
    public static string[] In(string folder)
    {
        string[] files = [.. Directory.EnumerateFiles(folder)
            .Where(path => Path.GetFileName(path)[0] != '.' && Extensions.Contains(Path.GetExtension(path).ToLowerInvariant()))
            .InNaturalOrder()];
        return files.Select(Path.GetExtension).Distinct(StringComparer.OrdinalIgnoreCase).ToList() is [var one, var other, ..]
            ? throw new EvlumeException($"{folder} holds both {one} and {other} files: keep one sequence a folder, or name one file.")
            : files;
    }

    public IEnumerable<Raster> Read(IEnumerable<int> indices)
    {
        (int, int, int)? shape = null;
        foreach (int index in indices)
        {
            var image = Load(paths[index]);
            if ((shape ??= (image.Width, image.Height, image.Channels)) != (image.Width, image.Height, image.Channels))
                throw new EvlumeException($"{paths[index]} differs in size or colour from the images before it: move it out of {name}.");
            yield return image;
        }
    }

    private Raster Load(string path) => !NpySequence.IsNamedSo(path) ? ImageFile.ReadRaster(path)
        : new NpySequence(path, timesPath: null) is { Count: 1 } array ? array.Read([0]).Single()
        : throw new EvlumeException($"{name} holds several arrays, and {path} is a sequence by itself: name one file.");
}
