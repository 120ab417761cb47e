using System.IO.Compression;
using System.IO.Hashing;
using Evlume.IO.Text;

namespace Evlume.IO.Tables;

/// <summary>The files in a zip archive.</summary>
internal static class ZipMembers
{
    // Deflate cannot pack better than this, so a member that claims to is damaged.
    private const int GreatestExpansion = 1100;

    public static ReadOnlySpan<byte> Magic => "PK\x03\x04"u8;

    /// <summary>Each file by its name in the archive, without folders and the hidden files that macOS adds.</summary>
    public static IReadOnlyDictionary<string, ByteSource> Of(string path)
    {
        Dictionary<string, ByteSource> members = [];
        long size = new FileInfo(path).Length;
        try
        {
            using var archive = ZipFile.OpenRead(path);
            foreach (var (index, entry) in archive.Entries.Index().Where(member => member.Item.Name is [not '.', ..]))
            {
                if (entry.Length < 0 || entry.Length / GreatestExpansion > size)
                    throw new InvalidDataException("A member claims an impossible size.");
                members[entry.FullName] = new($"{path} ({entry.FullName})", entry.Length, CanSeek: false, () => Open(path, index));
            }
        }
        catch (Exception failure) when (IsDamage(failure))
        {
            throw Damaged(path, failure);
        }
        return members;
    }

    private static bool IsDamage(Exception failure) => failure is InvalidDataException or NotSupportedException or ArgumentException;

    private static EvlumeException Damaged(string path, Exception failure) =>
        new($"{path} is a damaged, unfinished or encrypted zip archive: copy or save it again.", failure);

    // An archive serves one thread, so each cursor gets its own.
    private static Member Open(string path, int index)
    {
        var archive = ZipFile.OpenRead(path);
        try
        {
            return new(archive, archive.Entries[index], archive.Entries[index].Open());
        }
        catch (Exception failure) when (IsDamage(failure))
        {
            archive.Dispose();
            throw Damaged(path, failure);
        }
    }

    /// <summary>Checks the member's checksum, which <see cref="ZipArchive"/> does not.</summary>
    private sealed class Member(ZipArchive archive, ZipArchiveEntry entry, Stream bytes) : ForwardStream
    {
        private readonly Crc32 _checksum = new();
        private long _position;

        public override int Read(Span<byte> buffer)
        {
            int count = bytes.Read(buffer);
            _checksum.Append(buffer[..count]);
            _position += count;
            bool ended = _position >= entry.Length || (count == 0 && !buffer.IsEmpty);
            return !ended || _checksum.GetCurrentHashAsUInt32() == entry.Crc32
                ? count
                : throw new InvalidDataException("The checksum is wrong.");
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing)
            {
                bytes.Dispose();
                archive.Dispose();
            }
            base.Dispose(disposing);
        }
    }
}
