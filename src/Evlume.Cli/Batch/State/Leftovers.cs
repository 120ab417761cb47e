using System.Text.RegularExpressions;
using Evlume.IO.Output;

namespace Evlume.Cli.Batch.State;

/// <summary>Clears away what a task was writing when it was killed.</summary>
internal static partial class Leftovers
{
    /// <summary>Deletes what any <see cref="StagedOutput"/> left for these paths in one folder. The caller must hold their lock.</summary>
    public static void Clear(IReadOnlyList<string> paths)
    {
        string folder = Path.GetDirectoryName(paths[0])!;
        if (!Directory.Exists(folder))
            return;
        foreach (string found in Directory.GetFileSystemEntries(folder))
        {
            if (StagedSuffix().Match(found) is { Success: true } suffix && paths.Contains(found[..suffix.Index]))
                Delete(found);
        }
    }

    public static void Delete(string path)
    {
        if (Directory.Exists(path))
            Directory.Delete(path, recursive: true);
        else if (File.Exists(path))
            File.Delete(path);
    }

    [GeneratedRegex(@"\.[0-9]+\.(partial|old)$")]
    private static partial Regex StagedSuffix();
}
