using System.Text;
using System.Text.Unicode;

namespace Evlume.IO.Text;

/// <summary>
/// The lines of a text stream as UTF-8, whether it is stored so or as UTF-16 or UTF-32, and whether they end in LF, CRLF or CR.
/// It never seeks, and waits for no more input than the next line needs.
/// </summary>
internal sealed class LineReader : IDisposable
{
    public const int LongestLine = 1 << 16;

    private readonly Stream _stream;
    private readonly byte[] _buffer = new byte[2 * LongestLine];
    private int _start, _end;
    private bool _ended, _afterReturn;

    /// <summary>Takes over a stream, which messages call by a name.</summary>
    public LineReader(Stream stream, string name)
    {
        Name = name;
        var head = new byte[4];
        int length = stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
        if (WideEncoding(head.AsSpan(0, length)) is { } encoding)
        {
            _stream = Encoding.CreateTranscodingStream(new PrefixedStream(head.AsMemory(0, length), stream), encoding, Encoding.UTF8);
        }
        else
        {
            (_stream, _end) = (stream, length);
            head.CopyTo(_buffer, 0);
        }
    }

    public string Name { get; }

    /// <summary>The number of the line last read, from 1.</summary>
    public long Line { get; private set; }

    /// <summary>True when the line last read ran into the end of the stream, so that it may have been cut short.</summary>
    public bool Unterminated { get; private set; }

    /// <summary>What is buffered from the start of the next line on, for a parser that finds line ends itself.</summary>
    public ReadOnlySpan<byte> Buffered => _buffer.AsSpan(_start, _end - _start);

    /// <summary>True when the next line can be read without waiting for the stream.</summary>
    public bool HoldsLine => Buffered[(_afterReturn && _start < _end ? 1 : 0)..].ContainsAny((byte)'\n', (byte)'\r');

    /// <summary>UTF-16 or UTF-32, by a byte-order mark or by the zero bytes of ASCII characters; otherwise null.</summary>
    public static Encoding? WideEncoding(ReadOnlySpan<byte> head) => head switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    /// <summary>A line as a string. What is not UTF-8 is taken for Windows-1252.</summary>
    public static string Decode(ReadOnlySpan<byte> line) =>
        (Utf8.IsValid(line) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!).GetString(line);

    /// <summary>Passes over whole lines of <see cref="Buffered"/>.</summary>
    public void Skip(int bytes, int lines)
    {
        (_start, Line) = (_start + bytes, Line + lines);
        _afterReturn &= bytes == 0;
    }

    /// <summary>The next line without its ending or a byte-order mark, valid until the next call.</summary>
    public bool TryRead(out ReadOnlySpan<byte> line)
    {
        while (true)
        {
            if (_afterReturn && _start < _end)
                (_start, _afterReturn) = (_buffer[_start] == '\n' ? _start + 1 : _start, false);
            line = Buffered;
            int length = line.IndexOfAny((byte)'\n', (byte)'\r');
            if ((length < 0 ? line.Length : length) > LongestLine)
                throw new EvlumeException($"{Name}, line {Line + 1}: the line is longer than the limit of {LongestLine} bytes.");
            if (length < 0 && !_ended)
            {
                Fill();
                continue;
            }
            if (line.IsEmpty)
                return false;
            Unterminated = length < 0;
            _afterReturn = length >= 0 && line[length] == '\r';
            int ending = _afterReturn && line[length..].StartsWith("\r\n"u8) ? 2 : 1;
            _afterReturn &= ending == 1;
            if (length >= 0)
                line = line[..length];
            _start = Math.Min(_end, _start + line.Length + ending);
            if (line.StartsWith(Encoding.UTF8.Preamble))
                line = line[3..];
            Line++;
            return true;
        }
    }

    public void Dispose() => _stream.Dispose();

    private void Fill()
    {
        Buffered.CopyTo(_buffer);
        (_start, _end) = (0, _end - _start);
        int count = _stream.Read(_buffer.AsSpan(_end));
        _end += count;
        _ended = count == 0;
    }
}
