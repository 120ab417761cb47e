namespace Evlume.IO.Images.Exr;

/// <summary>PIZ's canonical Huffman code: the longest codes take the lowest numbers; the last symbol repeats a word.</summary>
internal static class PizHuffman
{
    private const int LongestCode = 58, LongZeroRun = 63, RunSymbolLimit = 1 << 16;

    public static void Decode(ReadOnlySpan<byte> packed, Span<ushort> words)
    {
        var source = new ImageBytes(packed);
        int firstSymbol = source.Int32LittleEndian(), runSymbol = source.Int32LittleEndian();
        source.Take(12); // The table's length, the number of bits and a spare word.
        if (firstSymbol < 0 || runSymbol < firstSymbol || runSymbol > RunSymbolLimit)
            throw Damaged();
        var bits = new Bits(source.Rest);
        var symbols = ReadSymbolsByLength(ref bits, firstSymbol, runSymbol);
        bits.SkipToByte();

        var firstCodes = new long[LongestCode + 1];
        for (int length = LongestCode - 1; length > 0; length--)
            firstCodes[length] = (firstCodes[length + 1] + symbols[length + 1].Count) >> 1;

        for (int written = 0; written < words.Length;)
        {
            int length = 1;
            long code = bits.Read(1);
            while (code < firstCodes[length] || code - firstCodes[length] >= symbols[length].Count)
                code = ++length <= LongestCode ? code << 1 | (long)bits.Read(1) : throw Damaged();
            int symbol = symbols[length][(int)(code - firstCodes[length])];
            if (symbol != runSymbol)
            {
                words[written++] = (ushort)symbol;
                continue;
            }
            int repeats = bits.Read(8);
            if (written == 0 || repeats > words.Length - written)
                throw Damaged();
            words.Slice(written, repeats).Fill(words[written - 1]);
            written += repeats;
        }
    }

    /// <summary>Each symbol's length takes six bits; values past the longest code stand for runs of unused symbols.</summary>
    private static List<int>[] ReadSymbolsByLength(ref Bits bits, int first, int last)
    {
        List<int>[] symbols = [.. Enumerable.Range(0, LongestCode + 1).Select(_ => new List<int>())];
        for (int symbol = first; symbol <= last;)
        {
            int length = bits.Read(6);
            if (length is > 0 and <= LongestCode)
                symbols[length].Add(symbol);
            symbol += length <= LongestCode ? 1 : length - LongestCode + 1 + (length == LongZeroRun ? bits.Read(8) : 0);
        }
        return symbols;
    }

    private static InvalidDataException Damaged() => new("its pixels do not decompress");

    /// <summary>Reads bits, the highest of each byte first.</summary>
    private ref struct Bits(ReadOnlySpan<byte> bytes)
    {
        private ImageBytes _bytes = new(bytes);
        private int _held, _count;

        public int Read(int count)
        {
            if (_count < count)
                (_held, _count) = (_held << 8 | _bytes.Byte(), _count + 8);
            _count -= count;
            return _held >> _count & ((1 << count) - 1);
        }

        public void SkipToByte() => _count = 0;
    }
}
