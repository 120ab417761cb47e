using Evlume.IO.Frames;
using Evlume.IO.Images;
using Evlume.Sequences;

namespace Evlume.IO.Sequences;

/// <summary>A sequence with one file an image.</summary>
/// <param name="name">What messages call it.</param>
/// <param name="paths">Still images or NumPy arrays, in order.</param>
/// <param name="timesPath">The list of their times, if there is one.</param>
internal sealed class ImageFiles(string name, string[] paths, string? timesPath) : IImageSequence
{
    private static readonly HashSet<string> RawExtensions = new([".hdr", ".exr", ".npy"], StringComparer.OrdinalIgnoreCase);

    public string Name => name;

    public int Count => paths.Length;

    public IReadOnlyList<long>? TimesUs { get; } = SequenceTimes.Read(timesPath, paths.Length, name);

    /// <summary>The images among a folder's files, which must be of one kind.</summary>
    public static string[] Among(IEnumerable<string> all, string folder)
    {
        string[] files = [.. all.Where(path => FrameFiles.IsImageName(path) || RawExtensions.Contains(Path.GetExtension(path)))];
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
                throw new EvlumeException(
                    $"{paths[index]} differs in size or colour from the images before it: move it out of {name}.");
            yield return image;
        }
    }

    private Raster Load(string path) => !NpySequence.IsNamedSo(path) ? ImageFile.ReadRaster(path)
        : new NpySequence(path, timesPath: null) is { Count: 1 } array ? array.Read([0]).Single()
        : throw new EvlumeException($"{name} holds several arrays, and {path} is a sequence by itself: name one file.");
}
