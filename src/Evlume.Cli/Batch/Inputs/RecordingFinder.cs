using Evlume.Cli.Batch.State;
using Evlume.IO.Detection;
using Evlume.IO.Folders;
using Evlume.IO.Frames;
using Evlume.IO.Ros.Bags;
using Evlume.IO.Sequences;

namespace Evlume.Cli.Batch.Inputs;

/// <summary>Turns files, folders and patterns into recordings, in an order that is the same for every task of a batch.</summary>
internal sealed class RecordingFinder
{
    /// <summary>A file with such a name counts whatever it holds, so that a damaged recording is reported and not passed over.</summary>
    private static readonly string[] Extensions = [".aedat4", ".aedat", ".raw", ".dat", ".bag", ".mcap", ".db3", ".h5", ".hdf5"];

    private static readonly string[] EventFolders = ["events", "event", "events_aligned", "memmap"];
    private static readonly string[] FrameFolders = ["images", "frames"];
    private static readonly string[] PieceNames = ["", "events", "event", "ev", "frame", "chunk", "part"];

    private readonly HashSet<string> _searched = [];
    private readonly List<string> _passedOver = [];

    /// <summary>Full paths, each once. What is missing or holds no recording stays among them, to fail in its turn.</summary>
    public static List<string> Find(IEnumerable<string> inputs, string outputFolder, Action<string> notify)
    {
        var finder = new RecordingFinder();
        List<string> found = [];
        foreach (string input in inputs)
        {
            var matches = !Path.Exists(input) && Glob.IsPattern(input) ? Glob.Expand(input).DefaultIfEmpty(input) : [input];
            foreach (string path in matches.Select(FullPath))
            {
                if (path == outputFolder && inputs.Count() == 1 && matches.Count() == 1)
                    throw new UsageException($"{input} is both the input and the output: name another folder with -o.");
                // `batch * -o out` names the output too, from the second time on.
                if (path == outputFolder)
                    continue;
                finder._searched.Clear();
                found.AddRange(Directory.Exists(path) ? finder.Search(path).DefaultIfEmpty(path) : [path]);
            }
        }
        if (finder._passedOver.Except(found).ToList() is [var first, ..] others)
            notify($"Passed over {first}{(others.Count > 1 ? $" and {others.Count - 1} more" : "")}: no events were recognised there.");
        return [.. found.Distinct()];
    }

    public static string FullPath(string path) => path.Length > 0
        ? Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))
        : throw new UsageException("A path is empty: name a file or a folder.");

    private List<string> Search(string folder)
    {
        try
        {
            // Links can lead in a circle.
            if (!_searched.Add(Directory.ResolveLinkTarget(folder, returnFinalTarget: true)?.FullName ?? folder))
                return [];
            var files = FrameFiles.FilesIn(folder);
            string[] inner = [.. Directory.EnumerateDirectories(folder).Where(path => Path.GetFileName(path)[0] != '.').InNaturalOrder()];
            if (IsLaidOutAsOne(folder, files, inner))
                return [folder];
            var recordings = files.Where(HoldsEvents).ToList();
            if (recordings.Count == 1 && inner.Any(path => FrameFolders.Contains(Path.GetFileName(path))))
                return [folder];
            _passedOver.AddRange(files.Except(recordings));
            return [.. recordings.InNaturalOrder(), .. inner.Where(path => !BatchFolder.IsOne(path)).SelectMany(Search)];
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return [folder];
        }
    }

    /// <summary>Whether a folder is one recording, and not a collection of them.</summary>
    private static bool IsLaidOutAsOne(string folder, List<string> files, string[] inner) =>
        ArrayFolder.Recognises(files)
        || files.Any(path => Stem(path) == "events" || Path.GetFileName(path) == "images.txt")
        || inner.Any(path => EventFolders.Contains(Path.GetFileName(path)))
        || (File.Exists(Path.Combine(folder, BagFolder.MetadataName)) && BagFolder.Recognises(folder))
        || files.Count(IsNumberedPiece) > 1;

    private static bool IsNumberedPiece(string path) =>
        Path.GetExtension(path) is ".npz" or ".npy" or ".txt" or ".csv" or ".gz"
        && Stem(path) is [.., >= '0' and <= '9'] stem && PieceNames.Contains(stem.TrimEnd("0123456789_- ".ToCharArray()));

    private static string Stem(string path) => Path.GetFileName(path).Split('.')[0].ToLowerInvariant();

    private static bool HoldsEvents(string path)
    {
        try
        {
            // A pipe has no length, and opening it would block.
            return Extensions.Contains(Path.GetExtension(path).ToLowerInvariant())
                || (!FrameFiles.IsImageName(path) && new FileInfo(path).Length > 0 && Formats.Of(Probe.Of(path)) is not null);
        }
        catch (Exception failure) when (failure is EvlumeException or IOException or UnauthorizedAccessException)
        {
            return true;
        }
    }
}
