using Evlume.Brackets;
using Evlume.IO.Images;
using Evlume.IO.Sequences;

namespace Evlume.IO.Brackets;

/// <summary>Reads a folder of pictures of one scene, and finds their exposure times.</summary>
internal static class BracketFolder
{
    private const int MostPictures = 256;
    private const long MostSamples = 1L << 30;

    private static readonly string[] PictureExtensions = [".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pgm", ".ppm"];
    private static readonly string[] ListExtensions = [".txt", ".csv", ".tsv"];
    private static readonly string[] ListWords = ["time", "expos", "shutter", "list"];

    /// <summary>Reads the pictures, whose order is that of their names.</summary>
    /// <param name="folder">The folder.</param>
    /// <param name="exposures">
    /// A file of times, or the times with commas between; when null, a list in the folder or else EXIF.
    /// </param>
    /// <param name="notify">Is told where the times were found.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static Bracket Read(
        string folder, string? exposures = null, Action<string>? notify = null, CancellationToken cancellation = default)
    {
        if (!Directory.Exists(folder))
            throw new EvlumeException($"{folder} is not a folder: name the folder that holds the bracket's pictures.");
        string[] pictures = Files(folder, IsPicture);
        if (pictures.Length is < 2 or > MostPictures)
            throw new EvlumeException(
                $"{folder} holds {pictures.Length} PNG, JPEG, TIFF or PNM pictures: a bracket needs 2 to {MostPictures}.");

        double[] times = exposures is null ? FindTimes(folder, pictures, notify)
            : File.Exists(exposures) ? ShutterTimes.Read(exposures, pictures)
            : ShutterTimes.Parse(exposures, pictures)
                ?? throw new EvlumeException(
                    $"{exposures} is neither a file nor a list of exposure times such as 1/250,1/125: check it.");
        return new(folder, pictures.Zip(times, (path, seconds) =>
        {
            cancellation.ThrowIfCancellationRequested();
            var image = ImageFile.ReadFrame(path);
            return (long)image.Samples.Length * pictures.Length <= MostSamples
                ? new Shot(path, image, seconds)
                : throw new EvlumeException(
                    $"The pictures in {folder} are past the limit of {MostSamples} samples in all: scale them down.");
        }));
    }

    /// <summary>Whether a file of this name would be read as part of a bracket.</summary>
    public static bool IsInput(string path) => IsPicture(path) || IsList(path);

    private static bool IsPicture(string path) =>
        PictureExtensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);

    private static bool IsList(string path) => ListExtensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase)
        && ListWords.Any(word => Path.GetFileName(path).Contains(word, StringComparison.OrdinalIgnoreCase));

    private static double[] FindTimes(string folder, string[] pictures, Action<string>? notify)
    {
        string[] lists = Files(folder, IsList);
        if (lists.Length > 1)
            throw new EvlumeException($"Both {lists[0]} and {lists[1]} may list the exposure times: choose one with --exposures.");
        double[] times = lists is [var list] ? ShutterTimes.Read(list, pictures) : FromExif(pictures);
        notify?.Invoke($"Exposure times are from {lists.FirstOrDefault("EXIF")}.");
        return times;
    }

    private static double[] FromExif(string[] pictures)
    {
        Exif[] tags = [.. pictures.Select(path => Exif.Read(File.ReadAllBytes(path)))];
        return [.. tags.Zip(pictures, (tag, path) => tag.SecondsAt(tags[0]) ?? throw new EvlumeException(
            $"{path} has no exposure time in its EXIF: list the times in times.txt beside the pictures, or pass --exposures."))];
    }

    // Names that start with a dot are what file managers leave behind.
    private static string[] Files(string folder, Func<string, bool> isWanted) =>
    [
        .. Directory.EnumerateFiles(folder)
            .Where(path => Path.GetFileName(path)[0] != '.' && isWanted(path))
            .InNaturalOrder(),
    ];
}
