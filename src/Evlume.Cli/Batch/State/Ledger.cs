namespace Evlume.Cli.Batch.State;

/// <summary>How far one output has come. The names are stored and printed.</summary>
internal enum Stage
{
    Waiting,
    Running,

    /// <summary>It was running, and its task is gone.</summary>
    Interrupted,
    Failed,
    Done,

    /// <summary>It was done before this run.</summary>
    Unchanged,
}

/// <summary>What is stored of one output.</summary>
/// <param name="Input">The recording's full path.</param>
/// <param name="Fingerprint">Of the recording, the options and the files that they name.</param>
/// <param name="Stage">How far it has come.</param>
/// <param name="Files">The size in bytes of each file or folder that the batch wrote or began, by name. It may replace these.</param>
/// <param name="Message">Why it failed.</param>
internal sealed record Entry(string Input, string Fingerprint, Stage Stage, Dictionary<string, long> Files, string? Message = null);

/// <summary>The state of one output. Whoever writes it or the output holds <see cref="LockPath"/>.</summary>
/// <param name="folder">Where the state is kept.</param>
/// <param name="output">The output's full path.</param>
internal sealed class Ledger(string folder, string output)
{
    public string Folder => folder;

    public string Output => output;

    public string LockPath => Path.Combine(folder, "output.lock");

    public bool IsInUse => Directory.Exists(folder) && Directory.EnumerateFiles(folder, "*.lock").Any(FileLock.IsHeld);

    private string EntryPath => Path.Combine(folder, "state.json");

    public Entry? Read() => StateFile.Read<Entry>(EntryPath);

    /// <summary>Whether the output was finished from this input with these options, and is still whole.</summary>
    public bool IsDone(string fingerprint) =>
        Read() is { Stage: Stage.Done } entry && entry.Fingerprint == fingerprint
        && entry.Files.All(file => SizeOf(Beside(file.Key)) == file.Value);

    /// <summary>Whether any of these paths holds something that the batch did not put there.</summary>
    public string? FirstForeign(IEnumerable<string> paths) =>
        paths.FirstOrDefault(path => SizeOf(path) > 0 && Read()?.Files.ContainsKey(Path.GetFileName(path)) != true);

    /// <summary>Notes a stage short of done. It keeps the claim on earlier files that still exist, and claims the given ones.</summary>
    public void Note(string input, string fingerprint, Stage stage, string? message = null, IEnumerable<string>? claimed = null) =>
        Write(new(input, fingerprint, stage, Sizes(Owned().Union(claimed ?? [])), message));

    /// <summary>Notes that these files are the whole output, and deletes those that only earlier options made.</summary>
    public void NoteDone(string input, string fingerprint, IReadOnlyList<string> paths)
    {
        foreach (string path in Owned().Except(paths))
            Leftovers.Delete(path);
        Write(new(input, fingerprint, Stage.Done, Sizes(paths)));
    }

    private void Write(Entry entry)
    {
        Leftovers.Clear([EntryPath]);
        StateFile.Write(EntryPath, entry);
    }

    private IEnumerable<string> Owned() => (Read()?.Files.Keys.Select(Beside) ?? []).Where(Path.Exists);

    // Whatever the stored name says, it can only mean a file of this output.
    private string Beside(string name) =>
        name == Path.GetFileName(name) && name.Split('.')[0] == Path.GetFileName(output).Split('.')[0]
            ? Path.Combine(Path.GetDirectoryName(output)!, name)
            : throw new EvlumeException($"{EntryPath} lists {name}, which is no file of {output}: delete the list.");

    private static Dictionary<string, long> Sizes(IEnumerable<string> paths) => paths.ToDictionary(path => Path.GetFileName(path), SizeOf);

    private static long SizeOf(string path) => File.Exists(path) ? new FileInfo(path).Length
        : Directory.Exists(path) ? new DirectoryInfo(path).EnumerateFiles("*", new EnumerationOptions()).Sum(file => file.Length) : 0;
}
