namespace Evlume.Sequences;

/// <summary>Images of one size in a row: a reconstruction, another tool's output or a reference. It holds no file open.</summary>
internal interface IImageSequence
{
    /// <summary>What messages call it: its path, when it has one.</summary>
    string Name { get; }

    /// <summary>How many images it holds; at least one.</summary>
    int Count { get; }

    /// <summary>Each image's time in microseconds, never falling; null when it states none.</summary>
    IReadOnlyList<long>? TimesUs { get; }

    /// <summary>
    /// Streams the images at the given places, which must not fall. They are the caller's to keep, but not to change.
    /// </summary>
    IEnumerable<Raster> Read(IEnumerable<int> indices);
}
