using System.Numerics;

namespace Evlume.IO.Images.Exr;

/// <summary>PIZ: 16-bit words are replaced by their rank among the values in use, Haar-transformed, then Huffman-coded.</summary>
internal static class PizCodec
{
    private const int BitmapBytes = (ushort.MaxValue + 1) / 8;

    public static void Decompress(ReadOnlySpan<byte> packed, ExrChannel[] channels, int columns, int rows, Span<ushort> block)
    {
        var source = new ImageBytes(packed);
        var valuesInUse = ReadValuesInUse(ref source);
        Span<ushort> planes = new ushort[block.Length];
        PizHuffman.Decode(source.Take(source.Int32LittleEndian()), planes);

        int rowWords = block.Length / rows, offset = 0;
        foreach (var channel in channels)
        {
            // The two halves of a 32-bit sample are transformed as images of their own.
            int words = channel.Bytes / 2, stride = columns * words;
            var plane = planes.Slice(offset * rows, stride * rows);
            for (int word = 0; word < words; word++)
                UndoWavelet(plane[word..], columns, rows, words, modular: valuesInUse.Count > 1 << 14);
            for (int i = 0; i < plane.Length; i++)
            {
                block[i / stride * rowWords + offset + i % stride] = plane[i] < valuesInUse.Count
                    ? valuesInUse[plane[i]]
                    : throw new InvalidDataException("its pixels do not decompress");
            }
            offset += stride;
        }
    }

    private static List<ushort> ReadValuesInUse(ref ImageBytes source)
    {
        int first = source.UInt16LittleEndian(), last = source.UInt16LittleEndian();
        if (last >= BitmapBytes)
            throw new InvalidDataException("a table of values is too long");
        var bitmap = source.Take(Math.Max(0, last - first + 1));
        List<ushort> values = [0];
        for (int bit = first == 0 ? 1 : 0; bit < 8 * bitmap.Length; bit++)
        {
            if ((bitmap[bit / 8] >> (bit % 8) & 1) != 0)
                values.Add((ushort)(8 * first + bit));
        }
        return values;
    }

    /// <summary>From the coarsest scale to the finest, restores each square's corners; a leftover row or column has pairs.</summary>
    private static void UndoWavelet(Span<ushort> plane, int columns, int rows, int step, bool modular)
    {
        for (int side = 1 << BitOperations.Log2((uint)Math.Min(columns, rows)); side > 1; side /= 2)
        {
            int half = side / 2, right = half * step, down = half * step * columns;
            for (int y = 0; y + half <= rows; y += side)
            {
                for (int x = 0; x + half <= columns; x += side)
                {
                    int at = (y * columns + x) * step;
                    bool hasRight = x + side <= columns, hasBelow = y + side <= rows;
                    if (hasBelow)
                        UndoPair(ref plane[at], ref plane[at + down], modular);
                    if (hasBelow && hasRight)
                    {
                        UndoPair(ref plane[at + right], ref plane[at + down + right], modular);
                        UndoPair(ref plane[at + down], ref plane[at + down + right], modular);
                    }
                    if (hasRight)
                        UndoPair(ref plane[at], ref plane[at + right], modular);
                }
            }
        }
    }

    /// <summary>Turns a mean and a difference back into two values. Past 14 bits the arithmetic wraps around.</summary>
    private static void UndoPair(ref ushort mean, ref ushort difference, bool modular)
    {
        int second = modular ? mean - (difference >> 1) : (short)mean - ((short)difference >> 1);
        mean = (ushort)(second + difference - (modular ? 1 << 15 : 0));
        difference = (ushort)second;
    }
}
