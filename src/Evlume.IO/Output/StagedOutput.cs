namespace Evlume.IO.Output;

/// <summary>A file or folder that is written under a temporary name and takes its own only when it is whole.</summary>
internal sealed class StagedOutput : IDisposable
{
    private readonly string _destination;

    /// <summary>Refuses at once a destination that exists, unless it may be replaced.</summary>
    public StagedOutput(string destination, bool replace)
    {
        _destination = System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(destination));
        if (!replace && System.IO.Path.Exists(_destination))
            throw new EvlumeException($"{destination} exists: pass --force to replace it, or name another output.");
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(_destination)!);
        Path = $"{_destination}.{Environment.ProcessId}.partial";
    }

    /// <summary>Where to create the file or folder.</summary>
    public string Path { get; }

    public void Commit()
    {
        if (Directory.Exists(Path))
        {
            Delete(_destination);
            Directory.Move(Path, _destination);
        }
        else
        {
            File.Move(Path, _destination, overwrite: true);
        }
    }

    public void Dispose() => Delete(Path);

    private static void Delete(string path)
    {
        if (Directory.Exists(path))
            Directory.Delete(path, recursive: true);
        else
            File.Delete(path);
    }
}
