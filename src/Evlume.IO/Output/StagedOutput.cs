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
        if (System.IO.Path.GetDirectoryName(_destination) is null)
            throw new EvlumeException($"{destination} is the root of a drive: name an output inside it.");
        Path = $"{_destination}.{Environment.ProcessId}.partial";
        InFolder(() => Path);
    }

    /// <summary>Where to create the file or folder.</summary>
    public string Path { get; }

    /// <summary>Creates the file. It has no buffer, so giving up on a full disk does not fail again while closing it.</summary>
    public FileStream CreateFile() =>
        InFolder(() => new FileStream(Path, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0));

    public void CreateFolder() => InFolder(() => Directory.CreateDirectory(Path));

    public void Commit()
    {
        // Another run may have taken the name meanwhile.
        RefuseExisting();
        ParentFolders.Keep(_destination);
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

    public void Dispose()
    {
        Delete(Path);
        ParentFolders.Unmake(_destination);
    }

    private void RefuseExisting()
    {
        bool isTaken = Directory.Exists(_destination)
            ? Directory.EnumerateFileSystemEntries(_destination).Any()
            : File.Exists(_destination);
        if (isTaken && !_replace)
            throw new EvlumeException($"{_name} exists: pass --force to replace it, or name another output.");
    }

    /// <summary>Makes the output's folder and then something in it, and explains a failure of either.</summary>
    private T InFolder<T>(Func<T> create)
    {
        try
        {
            // Each time, since another output that gave up may have taken an empty folder with it.
            ParentFolders.Make(_destination);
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
