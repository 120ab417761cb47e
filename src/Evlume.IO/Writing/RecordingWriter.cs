using Evlume.IO.Aedat4;
using Evlume.IO.Folders;
using Evlume.IO.Hdf5;
using Evlume.IO.Output;

namespace Evlume.IO.Writing;

/// <summary>The containers that a recording can be written to.</summary>
internal enum Container
{
    Aedat4,
    Hdf5,
    Folder,
}

/// <summary>The choices within a container.</summary>
internal sealed record WriteOptions
{
    public Aedat4Compression Compression { get; init; } = Aedat4Compression.Lz4;

    public EventFile EventFile { get; init; } = EventFile.Text;

    /// <summary>Is told what the container cannot hold as it is.</summary>
    public Action<string>? Notify { get; init; }
}

/// <summary>Writes events, frames and triggers to .aedat4, to .h5, or to a folder when the name has no extension.</summary>
internal static class RecordingWriter
{
    /// <summary>The container that a name asks for; null if it asks for none.</summary>
    public static Container? ContainerOf(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".aedat4" => Container.Aedat4,
        ".h5" or ".hdf5" => Container.Hdf5,
        "" => Container.Folder,
        _ => null,
    };

    /// <summary>Refuses, before any work, an output that <see cref="Write"/> would refuse.</summary>
    public static Container Check(string path, bool replace)
    {
        var container = ContainerOf(path)
            ?? throw new EvlumeException($"{path} names no container: end it in .aedat4 or .h5, or give a folder with no extension.");
        if (container != Container.Folder || !Directory.Exists(path))
            OverwriteGuard.RequireKind(path, container == Container.Folder ? _ => true : null);
        else if (!FolderWriter.HoldsOnlyOutput(path) || Path.GetRelativePath(path, ".") == ".")
            throw new EvlumeException($"{path} is not just an earlier output of Evlume's, so it is not replaced: name a new folder.");
        new StagedOutput(path, replace).Dispose();
        return container;
    }

    /// <summary>Writes the whole recording. If that fails, nothing is left under the name.</summary>
    public static void Write(
        IRecording recording, string path, bool replace, WriteOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        var container = Check(path, replace);
        if (container == Container.Hdf5)
        {
            Hdf5RecordingWriter.Write(recording, path, replace, cancellation);
            return;
        }
        using var staged = new StagedOutput(path, replace);
        if (container == Container.Aedat4)
        {
            using var file = staged.CreateFile();
            Aedat4Writer.Write(recording, file, options.Compression, options.Notify, cancellation);
        }
        else
        {
            staged.CreateFolder();
            FolderWriter.Write(recording, staged.Path, options.EventFile, cancellation);
        }
        staged.Commit();
        var info = recording.Info;
        if (info.Response is not null || info.Stated is { OnThreshold: not null } or { OffThreshold: not null })
            options.Notify?.Invoke($"{path} has no place for the thresholds or response that {info.Name} states: HDF5 keeps them.");
    }
}
