namespace Evlume.IO.Detection;

/// <summary>What a format may look at to recognise its own.</summary>
/// <param name="Path">The file or folder.</param>
/// <param name="IsFolder">True for a folder.</param>
/// <param name="Head">Up to the first 8 KiB of a file; empty for a folder.</param>
internal sealed record Probe(string Path, bool IsFolder, ReadOnlyMemory<byte> Head)
{
    public static Probe Of(string path)
    {
        if (Directory.Exists(path))
            return new(path, true, default);
        if (!File.Exists(path))
            throw new EvlumeException($"{path} does not exist: check the path.");
        using var file = Tables.ByteSource.OpenFile(path);
        if (!file.CanSeek)
            throw new EvlumeException($"{path} is a pipe or a device, which can be read only once: save it to a file first.");
        var head = new byte[8192];
        return new(path, false, head.AsMemory(0, file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)));
    }

    public bool StartsWith(ReadOnlySpan<byte> magic) => Head.Span.StartsWith(magic);
}
