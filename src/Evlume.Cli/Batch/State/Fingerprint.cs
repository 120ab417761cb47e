using System.IO.Hashing;
using System.Text;

namespace Evlume.Cli.Batch.State;

/// <summary>Short digests that tell whether what an output was made from has changed.</summary>
internal static class Fingerprint
{
    /// <summary>Up to this size a file is known by its content. Recordings are too large to read for that.</summary>
    private const long MostBytesRead = 1 << 20;

    private const int Deepest = 8;

    public static string Of(IEnumerable<string> facts)
    {
        var hash = new XxHash128();
        foreach (string fact in facts)
            hash.Append(Encoding.UTF8.GetBytes(fact + '\0'));
        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }

    /// <summary>Of a file, or of the names, sizes and times of all that a folder holds, other than hidden files and batches.</summary>
    public static string OfPath(string path)
    {
        if (Directory.Exists(path))
            return Of(Walk(new(path), Deepest));
        var file = Followed(new(path));
        // A pipe has no length, and opening it would block.
        return file is { Exists: true, Length: > 0 and <= MostBytesRead }
            ? Convert.ToHexStringLower(XxHash128.Hash(File.ReadAllBytes(path)))
            : Of([Stamp(file)]);
    }

    private static IEnumerable<string> Walk(DirectoryInfo folder, int depth) =>
        folder.EnumerateFileSystemInfos("*", new EnumerationOptions()).OrderBy(entry => entry.Name, StringComparer.Ordinal)
            .SelectMany(entry => entry switch
            {
                FileInfo file => [file.Name, Stamp(Followed(file))],
                DirectoryInfo inner when depth > 0 && !BatchFolder.IsOne(inner.FullName) => Walk(inner, depth - 1).Prepend(inner.Name),
                _ => [],
            });

    private static FileInfo Followed(FileInfo file) =>
        file.LinkTarget is null ? file : new(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);

    private static string Stamp(FileInfo file) => file.Exists ? $"{file.Length} {file.LastWriteTimeUtc.Ticks}" : "missing";
}
