namespace Evlume.Testing;

/// <summary>A temporary folder that goes when the test ends.</summary>
public sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("evlume-test-").FullName;

    /// <summary>The path of a name inside the folder.</summary>
    public string this[string name] => Path.Combine(Folder, name);

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
