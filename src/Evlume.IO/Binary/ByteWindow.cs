using Evlume.IO.Tables;

namespace Evlume.IO.Binary;

/// <summary>Look-ahead over a stream that need not seek, or over bytes in memory.</summary>
internal sealed class ByteWindow : IDisposable
{
    private const int ReadAhead = 1 << 16;

    private readonly Stream? _stream;
    private byte[] _buffer = [];
    private ReadOnlyMemory<byte> _ahead;

    /// <summary>Takes over a stream.</summary>
    public ByteWindow(Stream stream) =>
        (_stream, _buffer, Length) = (stream, new byte[ReadAhead], stream.CanSeek ? stream.Length : null);

    public ByteWindow(ReadOnlyMemory<byte> bytes) => _ahead = bytes;

    /// <summary>The length of a stream that can seek.</summary>
    public long? Length { get; }

    /// <summary>The offset of the first byte that <see cref="Peek"/> shows.</summary>
    public long Position { get; private set; }

    public double? Progress => Length > 0 ? Math.Min(1, (double)Position / Length.Value) : null;

    public static ByteWindow Open(string path, long position = 0)
    {
        var input = new ByteWindow(ByteSource.OpenFile(path));
        input.Seek(position);
        return input;
    }

    /// <summary>All that is buffered, which is less than was asked for only at the end. Valid until the next peek.</summary>
    /// <remarks>The buffer grows only as bytes arrive, so a false length in a file allocates nothing.</remarks>
    public ReadOnlyMemory<byte> Peek(int atLeast)
    {
        if (_ahead.Length >= atLeast || _stream is null)
            return _ahead;
        _ahead.CopyTo(_buffer);
        int held = _ahead.Length;
        for (int read = 1; held < atLeast && read > 0; held += read)
        {
            if (held == _buffer.Length)
                Array.Resize(ref _buffer, 2 * held);
            read = _stream.Read(_buffer.AsSpan(held, Math.Min(_buffer.Length - held, Math.Max(atLeast - held, ReadAhead))));
        }
        return _ahead = _buffer.AsMemory(0, held);
    }

    /// <summary>Takes the next bytes, valid until the next peek; takes nothing and fails if the stream ends first.</summary>
    public bool TryTake(int count, out ReadOnlyMemory<byte> bytes)
    {
        bytes = Peek(count);
        if (bytes.Length < count)
            return false;
        bytes = bytes[..count];
        return Skip(count);
    }

    /// <summary>Moves on, seeking if it can.</summary>
    /// <returns>False if the stream ends first.</returns>
    public bool Skip(long count)
    {
        if (count > _ahead.Length && Length is { } length)
        {
            bool fits = count <= length - Position;
            Seek(fits ? Position + count : length);
            return fits;
        }
        for (int step; count > 0; count -= step)
        {
            step = (int)Math.Min(count, Peek(1).Length);
            if (step == 0)
                return false;
            _ahead = _ahead[step..];
            Position += step;
        }
        return true;
    }

    /// <summary>Moves to an offset of a stream that can seek.</summary>
    public void Seek(long position)
    {
        _stream!.Position = Position = position;
        _ahead = default;
    }

    public void Dispose() => _stream?.Dispose();
}
