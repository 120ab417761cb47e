using System.Runtime.InteropServices;

namespace Evlume.IO.Images.Exr;

/// <summary>Undoes the compression of one tile or run of rows.</summary>
internal static class ExrBlocks
{
    public static void Decompress(ExrHeader header, ReadOnlySpan<byte> packed, int columns, int rows, Span<byte> block)
    {
        // A block that compression would not shrink is stored as it is.
        if (packed.Length == block.Length)
        {
            packed.CopyTo(block);
            return;
        }
        switch (header.Compression)
        {
            case ExrCompression.Rle:
                UndoPrediction(ExpandRuns(packed, block.Length), block);
                break;
            case ExrCompression.Zip or ExrCompression.Zips:
                var differences = new byte[block.Length];
                ImageBytes.Inflate(packed, differences);
                UndoPrediction(differences, block);
                break;
            case ExrCompression.Piz:
                PizCodec.Decompress(packed, header.Channels, columns, rows, MemoryMarshal.Cast<byte, ushort>(block));
                break;
            case ExrCompression.Pxr24:
                ExpandPxr24(packed, header.Channels, columns, rows, block);
                break;
            default:
                throw new InvalidDataException("a block has the wrong length");
        }
    }

    private static byte[] ExpandRuns(ReadOnlySpan<byte> packed, int length)
    {
        var source = new ImageBytes(packed);
        var expanded = new byte[length];
        for (var rest = expanded.AsSpan(); !rest.IsEmpty;)
        {
            int code = (sbyte)source.Byte(), count = code < 0 ? -code : code + 1;
            if (count > rest.Length)
                throw new InvalidDataException("a run overflows its block");
            if (code < 0)
                source.Take(count).CopyTo(rest);
            else
                rest[..count].Fill(source.Byte());
            rest = rest[count..];
        }
        return expanded;
    }

    /// <summary>The even bytes are stored before the odd ones, each as 128 plus its difference from the one before.</summary>
    private static void UndoPrediction(Span<byte> differences, Span<byte> block)
    {
        for (int i = 1; i < differences.Length; i++)
            differences[i] += (byte)(differences[i - 1] - 128);
        int half = (block.Length + 1) / 2;
        for (int i = 0; i < block.Length; i++)
            block[i] = differences[i / 2 + i % 2 * half];
    }

    /// <summary>Each row of a channel holds differences in byte planes, highest first. Floats have lost their lowest byte.</summary>
    private static void ExpandPxr24(ReadOnlySpan<byte> packed, ExrChannel[] channels, int columns, int rows, Span<byte> block)
    {
        static int Planes(ExrChannel channel) => channel.Type == ExrSampleType.Float ? 3 : channel.Bytes;

        Span<byte> planes = new byte[rows * columns * channels.Sum(Planes)];
        ImageBytes.Inflate(packed, planes);
        for (int y = 0, written = 0; y < rows; y++)
        {
            foreach (var channel in channels)
            {
                uint value = 0;
                for (int x = 0; x < columns; x++)
                {
                    for (int plane = 0; plane < Planes(channel); plane++)
                        value += (uint)planes[plane * columns + x] << (8 * (channel.Bytes - 1 - plane));
                    for (int i = 0; i < channel.Bytes; i++)
                        block[written++] = (byte)(value >> (8 * i));
                }
                planes = planes[(Planes(channel) * columns)..];
            }
        }
    }
}
