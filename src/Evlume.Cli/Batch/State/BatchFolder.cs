using Evlume.Cli.Batch.Inputs;

namespace Evlume.Cli.Batch.State;

/// <summary>A batch's output folder. Its state has a file for each piece of work, so that tasks never write the same one.</summary>
internal sealed class BatchFolder(string path)
{
    private const string StateName = ".evlume-batch";

    public string FullPath { get; } = RecordingFinder.FullPath(path);

    /// <summary>Holds a folder for each submission to Slurm.</summary>
    public string JobsPath => StatePath("jobs");

    public static bool IsOne(string folder) => Directory.Exists(Path.Combine(folder, StateName));

    public bool Holds(string fullPath) => fullPath.StartsWith(FullPath + Path.DirectorySeparatorChar, StringComparison.OrdinalIgnoreCase);

    /// <summary>The name of each input's output, without an extension. Once kept, a name stays with its input for good.</summary>
    public Dictionary<string, string> Name(IReadOnlyList<string> inputs, bool keep, CancellationToken cancellation)
    {
        Dictionary<string, string> Read() => StateFile.Read<StoredNames>(StatePath("names.json"))?.Names ?? [];

        if (File.Exists(FullPath))
            throw new EvlumeException($"{path} is a file, and a batch writes a folder: name another output.");
        var names = Read();
        if (inputs.All(names.ContainsKey))
            return names;
        using var held = keep ? FileLock.Take(StatePath("names.lock"), cancellation) : null;
        OutputNames.Extend(names = Read(), inputs);
        if (keep)
            StateFile.Write(StatePath("names.json"), new StoredNames(names));
        return names;
    }

    /// <param name="output">The name of a file or folder in this one.</param>
    public Ledger LedgerOf(string output) => new(Path.Combine(StatePath("outputs"), output), Path.Combine(FullPath, output));

    public IEnumerable<Ledger> Ledgers() => Directory.Exists(StatePath("outputs"))
        ? Directory.EnumerateDirectories(StatePath("outputs")).Order(StringComparer.Ordinal)
            .Select(each => LedgerOf(Path.GetFileName(each)))
        : throw new EvlumeException($"No batch has written to {path}: give the folder that its -o named.");

    private string StatePath(string name) => Path.Combine(FullPath, StateName, name);

    private sealed record StoredNames(Dictionary<string, string> Names);
}
