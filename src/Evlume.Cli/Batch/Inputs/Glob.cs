using System.IO.Enumeration;
using Evlume.IO.Sequences;

namespace Evlume.Cli.Batch.Inputs;

/// <summary>Expands <c>*</c>, <c>?</c> and <c>**</c> where no shell has: in lists, in quotes and on Windows.</summary>
internal static class Glob
{
    /// <summary>The files and folders that match, in natural order. As in a shell, wildcards pass over hidden names.</summary>
    public static IEnumerable<string> Expand(string pattern)
    {
        string root = Path.GetPathRoot(pattern) ?? "";
        string[] segments = pattern[root.Length..]
            .Split([Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar], StringSplitOptions.RemoveEmptyEntries);
        return segments.Aggregate((IEnumerable<string>)[root], (found, segment) => found.SelectMany(path => Step(path, segment)))
            .Distinct().InNaturalOrder();
    }

    public static bool IsPattern(string text) => text.AsSpan().ContainsAny('*', '?');

    private static IEnumerable<string> Step(string folder, string segment)
    {
        if (!IsPattern(segment))
            return Path.Join(folder, segment) is var path && Path.Exists(path) ? [path] : [];
        var info = new DirectoryInfo(folder.Length == 0 ? "." : folder);
        var entries = info.Exists ? info.EnumerateFileSystemInfos("*", new EnumerationOptions()) : [];
        return segment == "**"
            ? entries.Where(entry => entry is DirectoryInfo { LinkTarget: null })
                .SelectMany(entry => Step(Path.Join(folder, entry.Name), segment)).Prepend(folder)
            : entries.Where(entry => FileSystemName.MatchesSimpleExpression(segment, entry.Name, !OperatingSystem.IsLinux()))
                .Select(entry => Path.Join(folder, entry.Name));
    }
}
