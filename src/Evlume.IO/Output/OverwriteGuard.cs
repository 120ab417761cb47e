namespace Evlume.IO.Output;

/// <summary>Refuses the outputs that would destroy something which no rerun brings back, even when told to replace.</summary>
internal static class OverwriteGuard
{
    private static readonly StringComparison Comparison =
        OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;

    /// <summary>Refuses an output that is an input, holds one, or is one of the files in an input folder.</summary>
    /// <param name="output">The file or folder to be written.</param>
    /// <param name="inputs">Every path that the run reads. Nulls and paths that do not exist are passed over.</param>
    /// <param name="isEarlierOutput">Tells whether an existing output inside an input folder came from an earlier run.</param>
    public static void ProtectInputs(string output, IEnumerable<string?> inputs, Func<bool>? isEarlierOutput = null)
    {
        if (!Path.Exists(output))
            return;
        string written = Resolve(output);
        foreach (string input in inputs.OfType<string>().Where(Path.Exists))
        {
            string read = Resolve(input);
            if (Holds(written, read))
                throw new EvlumeException($"Writing {output} would destroy the input {input}: name another output.");
            if (Holds(read, written) && isEarlierOutput?.Invoke() != true)
                throw new EvlumeException($"{output} is part of the input {input}: name another output.");
        }
    }

    /// <summary>Refuses to put a file in a folder's place, or a folder in the place of anything but one like it.</summary>
    /// <param name="output">The file or folder to be written.</param>
    /// <param name="isOwnFile">For a folder, whether a file's name is one that the writer gives; null for a file.</param>
    public static void RequireKind(string output, Func<string, bool>? isOwnFile)
    {
        if (isOwnFile is null)
        {
            if (Directory.Exists(output))
                throw new EvlumeException($"{output} is a folder, and the output is a file: name another output.");
        }
        else if (File.Exists(Path.TrimEndingDirectorySeparator(output)))
        {
            throw new EvlumeException($"{output} is a file, and the output is a folder: name another output.");
        }
        else if (Directory.Exists(output))
        {
            var stranger = new DirectoryInfo(output).EnumerateFileSystemInfos()
                .FirstOrDefault(entry => entry is DirectoryInfo || !(isOwnFile(entry.Name) || IsLitter(entry.Name)));
            if (stranger is not null)
                throw new EvlumeException($"{output} holds {stranger.Name}, so it is not just an earlier output: name a new folder.");
            if (Holds(Resolve(output), Resolve(".")))
                throw new EvlumeException($"{output} is the current folder, which cannot be replaced: name a new folder inside it.");
        }
    }

    /// <summary>What file managers leave in any folder that they show.</summary>
    private static bool IsLitter(string name) => name is ".DS_Store" or "Thumbs.db" or "desktop.ini" or ".directory";

    private static bool Holds(string outer, string inner) =>
        (inner + Path.DirectorySeparatorChar).StartsWith(
            Path.EndsInDirectorySeparator(outer) ? outer : outer + Path.DirectorySeparatorChar, Comparison);

    /// <summary>The full path, with every link along it followed.</summary>
    private static string Resolve(string path, int linksLeft = 40)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent)
            return path;
        parent = Resolve(parent, linksLeft);
        path = Path.Join(parent, Path.GetFileName(path));
        return linksLeft > 0 && new FileInfo(path).LinkTarget is { } target
            ? Resolve(Path.Combine(parent, target), linksLeft - 1)
            : path;
    }
}
