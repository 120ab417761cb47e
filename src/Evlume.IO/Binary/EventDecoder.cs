namespace Evlume.IO.Binary;

/// <summary>Turns a run of fixed-size words into events. Its state carries over, so the bytes may be cut anywhere.</summary>
internal abstract class EventDecoder(int wordBytes)
{
    /// <summary>The most events that one word of any encoding holds.</summary>
    protected const int Burst = 32;

    private readonly byte[] _partialWord = new byte[wordBytes];
    private readonly Event[] _spill = new Event[2 * Burst];
    private int _partialBytes, _spillStart, _spillEnd;

    /// <summary>Where to add the triggers that pass by; when null they are dropped.</summary>
    public List<Trigger>? Triggers { get; set; }

    /// <summary>True when the bytes so far end inside a word.</summary>
    public bool IsInsideWord => _partialBytes > 0;

    /// <summary>Decodes from the start of the bytes into a buffer of any length but 0.</summary>
    /// <returns>How many events; 0 only when every byte is consumed and no event is held back.</returns>
    public int Decode(ReadOnlySpan<byte> bytes, Span<Event> events, out int consumed)
    {
        consumed = 0;
        while (_spillStart == _spillEnd)
        {
            var rest = bytes[consumed..];
            if (IsInsideWord || rest.Length < wordBytes)
            {
                int taken = Math.Min(wordBytes - _partialBytes, rest.Length);
                rest[..taken].CopyTo(_partialWord.AsSpan(_partialBytes));
                consumed += taken;
                _partialBytes += taken;
                if (_partialBytes < wordBytes)
                    return 0;
                (_partialBytes, _spillStart, _spillEnd) = (0, 0, DecodeWords(_partialWord, _spill, out _));
                continue;
            }
            bool direct = events.Length >= Burst;
            int decoded = DecodeWords(rest, direct ? events : _spill, out int words);
            consumed += words * wordBytes;
            if (!direct)
                (_spillStart, _spillEnd) = (0, decoded);
            else if (decoded > 0)
                return decoded;
        }
        int count = Math.Min(events.Length, _spillEnd - _spillStart);
        _spill.AsSpan(_spillStart, count).CopyTo(events);
        _spillStart += count;
        return count;
    }

    /// <summary>Decodes whole words, at least one, into room for at least <see cref="Burst"/> events, and counts both.</summary>
    protected abstract int DecodeWords(ReadOnlySpan<byte> bytes, Span<Event> events, out int wordsRead);
}
