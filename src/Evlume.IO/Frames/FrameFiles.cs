using Evlume.IO.Images;
using Evlume.IO.Sequences;

namespace Evlume.IO.Frames;

/// <summary>One file an image.</summary>
internal sealed class FrameFiles(string name, IReadOnlyList<string> paths, Action<string>? notify) : IImageStore
{
    private static readonly HashSet<string> Extensions =
        new([".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pgm", ".ppm", ".pnm"], StringComparer.OrdinalIgnoreCase);

    public string Name => name;

    public int Count => paths.Count;

    public static bool IsImageName(string path) => Extensions.Contains(Path.GetExtension(path));

    /// <summary>A folder's files without the hidden ones, in the order in which frame10 follows frame9.</summary>
    public static List<string> FilesIn(string folder) =>
        [.. Directory.EnumerateFiles(folder).Where(path => Path.GetFileName(path)[0] != '.').InNaturalOrder()];

    public static List<string> ImagesIn(string folder) => [.. FilesIn(folder).Where(IsImageName)];

    public IEnumerable<Frame> Read(int first)
    {
        for (int index = first; index < paths.Count && Decode(index) is { } frame; index++)
            yield return frame;
    }

    private Frame? Decode(int index)
    {
        try
        {
            return ImageFile.ReadFrame(paths[index]);
        }
        catch (EvlumeException) when (index > 0 && index == paths.Count - 1)
        {
            notify?.Invoke($"{paths[index]}, the last image, is cut off or damaged, and is left out.");
            return null;
        }
    }
}
