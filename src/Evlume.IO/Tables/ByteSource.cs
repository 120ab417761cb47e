namespace Evlume.IO.Tables;

/// <summary>Bytes that can be opened any number of times: a file, or a member of an archive.</summary>
/// <param name="Name">What messages call them.</param>
/// <param name="Length">How many there are.</param>
/// <param name="CanSeek">False when they must be decompressed from the start.</param>
/// <param name="Open">Starts a stream at the first byte.</param>
internal sealed record ByteSource(string Name, long Length, bool CanSeek, Func<Stream> Open)
{
    public static ByteSource OfFile(string path)
    {
        using var file = OpenFile(path);
        return new(path, file.Length, true, () => OpenFile(path));
    }

    /// <summary>Opens a file without a buffer, letting a recorder go on writing it.</summary>
    public static FileStream OpenFile(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
}

/// <summary>Reads ranges of a source, and remembers the last. One that cannot seek is skipped through, or opened again.</summary>
internal sealed class ByteCursor(ByteSource source) : IDisposable
{
    private Stream? _stream;
    private byte[] _buffer = [];
    private long _position;
    private int _held;

    /// <summary>The bytes are valid until the next call.</summary>
    public ReadOnlyMemory<byte> Read(long offset, int length)
    {
        if (length == _held && offset == _position - _held)
            return _buffer.AsMemory(0, length);
        if (_buffer.Length < length)
            _buffer = GC.AllocateUninitializedArray<byte>(length);
        try
        {
            MoveTo(offset).ReadExactly(_buffer.AsSpan(0, length));
        }
        catch (Exception failure) when (failure is EndOfStreamException or InvalidDataException)
        {
            throw new EvlumeException($"{source.Name} is damaged near byte {offset}: copy or export it again.", failure);
        }
        (_position, _held) = (offset + length, length);
        return _buffer.AsMemory(0, length);
    }

    public void Dispose() => _stream?.Dispose();

    private Stream MoveTo(long offset)
    {
        if (_stream is null || (offset < _position && !_stream.CanSeek))
        {
            _stream?.Dispose();
            (_stream, _position) = (source.Open(), 0);
        }
        if (_stream.CanSeek)
        {
            _stream.Position = offset;
            return _stream;
        }
        for (byte[]? skipped = null; _position < offset; _position += skipped.Length)
        {
            skipped ??= new byte[1 << 16];
            _stream.ReadExactly(skipped.AsSpan(0, (int)Math.Min(skipped.Length, offset - _position)));
        }
        return _stream;
    }
}
