namespace Evlume.IO.Output;

/// <summary>A file or folder that is written under a temporary name and takes its own only when it is whole.</summary>
/// <remarks>It replaces whatever it is allowed to: <see cref="OverwriteGuard"/> keeps inputs safe.</remarks>
internal sealed class StagedOutput : IDisposable
{
    private readonly string _name;
    private readonly string _destination;
    private readonly bool _replace;

    /// <summary>Refuses at once a destination that exists, unless it may be replaced or is an empty folder.</summary>
    public StagedOutput(string destination, bool replace)
    {
        (_name, _replace) = (destination, replace);
        _destination = System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(destination));
        RefuseExisting();
        string parent = System.IO.Path.GetDirectoryName(_destination)
            ?? throw new EvlumeException($"{destination} is the root of a drive: name an output inside it.");
        Attempt(() => Directory.CreateDirectory(parent));
        Path = $"{_destination}.{Environment.ProcessId}.partial";
    }

    /// <summary>Where to create the file or folder.</summary>
    public string Path { get; }

    /// <summary>Creates the file. It has no buffer, so giving up on a full disk does not fail again while closing it.</summary>
    public FileStream CreateFile() =>
        Attempt(() => new FileStream(Path, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0));

    public void CreateFolder() => Attempt(() => Directory.CreateDirectory(Path));

    public void Commit()
    {
        // Another run may have taken the name meanwhile.
        RefuseExisting();
        if (!Directory.Exists(Path))
        {
            File.Move(Path, _destination, overwrite: true);
            return;
        }
        // The old folder goes aside in one step, so that its name never holds half of it.
        string old = $"{_destination}.{Environment.ProcessId}.old";
        if (System.IO.Path.Exists(_destination))
            Directory.Move(_destination, old);
        Directory.Move(Path, _destination);
        Delete(old);
    }

    public void Dispose() => Delete(Path);

    private void RefuseExisting()
    {
        bool isTaken = Directory.Exists(_destination)
            ? Directory.EnumerateFileSystemEntries(_destination).Any()
            : File.Exists(_destination);
        if (isTaken && !_replace)
            throw new EvlumeException($"{_name} exists: pass --force to replace it, or name another output.");
    }

    private T Attempt<T>(Func<T> create)
    {
        try
        {
            return create();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            string reason = failure is UnauthorizedAccessException ? "permission denied" : failure.Message.TrimEnd('.');
            throw new EvlumeException($"{_name} cannot be written ({reason}): name an output somewhere else.", failure);
        }
    }

    private static void Delete(string path)
    {
        if (Directory.Exists(path))
            Directory.Delete(path, recursive: true);
        else if (File.Exists(path))
            File.Delete(path);
    }
}
