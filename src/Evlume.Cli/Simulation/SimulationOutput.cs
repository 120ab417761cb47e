using Evlume.Cli.Terminal;
using Evlume.IO.Folders;
using Evlume.IO.Output;
using Evlume.IO.Writing;

namespace Evlume.Cli.Simulation;

/// <summary>
/// Where a simulated recording and its truth go: <c>truth</c> inside a folder, or <c>NAME.truth</c> beside a file.
/// </summary>
internal sealed class SimulationOutput : IDisposable
{
    private const string TruthName = "truth", ImagesName = "frames.npy", TimesName = "times.txt";

    private readonly string _path;
    private readonly bool _replace, _isFolder;

    // The folder that holds the truth: the whole output, or else the truth's own.
    private readonly StagedOutput _staged;

    /// <summary>Refuses, before any work, an output that cannot or must not be written.</summary>
    public SimulationOutput(string path, bool replace, string?[] inputs)
    {
        var container = RecordingWriter.ContainerOf(path)
            ?? throw new UsageException($"{path} names no container: end it in .aedat4 or .h5, or give a folder with no extension.");
        (_path, _replace, _isFolder) = (path, replace, container == Container.Folder);
        TruthPath = _isFolder ? Path.Join(path, TruthName) : Path.ChangeExtension(path, TruthName);
        OverwriteGuard.ProtectInputs(path, inputs);
        OverwriteGuard.ProtectInputs(TruthPath, inputs);
        OverwriteGuard.RequireKind(TruthPath, name => name is ImagesName or TimesName);
        if (!(_isFolder && IsEarlierSimulation(path)))
            RecordingWriter.Check(path, replace);
        _staged = new(_isFolder ? path : TruthPath, replace);
    }

    public string TruthPath { get; }

    /// <summary>Writes both. The truth takes its name only once the recording is whole.</summary>
    public void Write(IRecording recording, IEnumerable<(long TimeUs, Raster Image)> truth, Streams streams)
    {
        _staged.CreateFolder();
        if (_isFolder)
            FolderWriter.Write(recording, _staged.Path, EventFile.Gzip, streams.Cancellation);
        WriteTruth(_isFolder ? Path.Join(_staged.Path, TruthName) : _staged.Path, truth, streams.Cancellation);
        if (!_isFolder)
            RecordingWriter.Write(recording, _path, _replace, new() { Notify = streams.Notify }, streams.Cancellation);
        _staged.Commit();
    }

    public void Dispose() => _staged.Dispose();

    private static void WriteTruth(string folder, IEnumerable<(long TimeUs, Raster Image)> truth, CancellationToken cancellation)
    {
        using var images = new NpyImageWriter(Path.Join(folder, ImagesName), replace: false);
        using var writer = new TimesWriter(Path.Join(folder, TimesName), replace: false, images);
        foreach (var (timeUs, image) in truth)
        {
            cancellation.ThrowIfCancellationRequested();
            writer.Write(timeUs, image);
        }
        writer.Complete();
    }

    private static bool IsEarlierSimulation(string folder) =>
        Directory.Exists(Path.Join(folder, TruthName)) && Path.GetRelativePath(folder, ".") != "."
        && FolderMetadata.Read(folder).IsOwn && FolderWriter.HoldsOnlyOutput(folder, TruthName);
}
