using System.Buffers.Binary;
using System.IO.Compression;
using Evlume.IO.Tables;
using Evlume.IO.Text;

namespace Evlume.IO.TextEvents;

/// <summary>The bytes of a text file that is plain, gzipped, or the one text in a zip archive.</summary>
internal sealed class PackedText : ForwardStream
{
    private readonly string _path;
    private readonly FileStream _file;
    private readonly Stream _text;
    private readonly long _length;
    private readonly uint? _gzipLength;
    private long _position;

    private PackedText(string path, FileStream file)
    {
        (_path, _file, _text, _length) = (path, file, file, file.Length);
        Span<byte> word = stackalloc byte[4];
        RandomAccess.Read(file.SafeFileHandle, word, 0);
        if (word.StartsWith(GzipMagic))
        {
            RandomAccess.Read(file.SafeFileHandle, word, Math.Max(0, _length - 4));
            (_text, _gzipLength) = (new GZipStream(file, CompressionMode.Decompress), BinaryPrimitives.ReadUInt32LittleEndian(word));
        }
        else if (word.StartsWith(ZipMembers.Magic))
        {
            var member = EventsMember(path);
            (_text, _length) = (member.Open(), member.Length);
        }
    }

    public static ReadOnlySpan<byte> GzipMagic => [0x1F, 0x8B];

    /// <summary>The share read so far.</summary>
    public double Progress => Math.Min(1, (double)(_gzipLength is null ? _position : _file.Position) / Math.Max(1, _length));

    /// <summary>At the end: true when a gzip file stops short of its trailer, which the decoder lets pass.</summary>
    /// <remarks>The trailer of a file of several members gives less than the whole length, and proves nothing.</remarks>
    public bool IsCutOff => _gzipLength > _position;

    public static PackedText Open(string path)
    {
        var file = ByteSource.OpenFile(path);
        try
        {
            return new(path, file);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public override int Read(Span<byte> buffer)
    {
        try
        {
            int count = _text.Read(buffer);
            _position += count;
            return count;
        }
        catch (InvalidDataException failure)
        {
            throw new EvlumeException($"{_path} is damaged after {_position} bytes of text: copy or compress it again.", failure);
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _text.Dispose();
            _file.Dispose();
        }
        base.Dispose(disposing);
    }

    private static ByteSource EventsMember(string path)
    {
        var members = ZipMembers.Of(path);
        return members.Count == 1 ? members.Values.Single() : throw new EvlumeException(members.Count == 0
            ? $"{path} is an empty archive: check that it is the right file."
            : $"{path} holds {members.Count} files: unpack it, and name the folder or the file of events.");
    }
}
