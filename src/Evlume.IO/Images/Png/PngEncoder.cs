using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Evlume.IO.Images.Png;

/// <summary>Writes grey or RGB PNG. Sub prediction with Huffman coding alone is the fastest choice that packs photographs.</summary>
internal static class PngEncoder
{
    private static readonly ZLibCompressionOptions HuffmanOnly = new() { CompressionStrategy = ZLibCompressionStrategy.HuffmanOnly };

    /// <summary>Writes values from 0 to 1, clipping the rest, with 8 or 16 bits a sample.</summary>
    public static void Write(Stream stream, Raster image, int bits = 8)
    {
        int length = image.Values.Length * bits / 8;
        byte[] rented = ArrayPool<byte>.Shared.Rent(length);
        var pixels = rented.AsSpan(0, length);
        if (bits == 8)
        {
            Quantiser.ToBytes(image.Values, pixels);
        }
        else
        {
            var words = MemoryMarshal.Cast<byte, ushort>(pixels);
            Quantiser.ToWords(image.Values, words);
            BinaryPrimitives.ReverseEndianness(words, words);
        }
        Write(stream, image.Width, image.Height, image.Channels, pixels, bits);
        ArrayPool<byte>.Shared.Return(rented);
    }

    /// <summary>Writes a frame's samples unscaled: with 8 bits when its full scale fits them, or else 16.</summary>
    public static void Write(Stream stream, Frame frame)
    {
        int bits = frame.FullScale > byte.MaxValue ? 16 : 8;
        var pixels = new byte[frame.Samples.Length * bits / 8];
        if (bits == 8)
            TensorPrimitives.ConvertSaturating<ushort, byte>(frame.Samples.Span, pixels);
        else
            BinaryPrimitives.ReverseEndianness(frame.Samples.Span, MemoryMarshal.Cast<byte, ushort>(pixels.AsSpan()));
        Write(stream, frame.Width, frame.Height, frame.Channels, pixels, bits);
    }

    /// <summary>Writes pixels that are already packed: row by row, channels interleaved, 16-bit samples big-endian.</summary>
    public static void Write(Stream stream, int width, int height, int channels, ReadOnlySpan<byte> pixels, int bits = 8)
    {
        int step = channels * bits / 8, rowBytes = width * step, length = height * (1 + rowBytes);
        byte[] filtered = ArrayPool<byte>.Shared.Rent(length);
        for (int y = 0; y < height; y++)
        {
            var source = pixels.Slice(y * rowBytes, rowBytes);
            var row = filtered.AsSpan(y * (1 + rowBytes), 1 + rowBytes);
            row[0] = PngFilters.Sub;
            source[..step].CopyTo(row[1..]);
            TensorPrimitives.Subtract(source[step..], source[..^step], row[(1 + step)..]);
        }
        // Deflate's worst case, with room to spare.
        byte[] packed = ArrayPool<byte>.Shared.Rent(length + length / 4 + 64);
        using var packedStream = new MemoryStream(packed);
        using (var zlib = new ZLibStream(packedStream, HuffmanOnly, leaveOpen: true))
            zlib.Write(filtered, 0, length);

        Span<byte> header = [0, 0, 0, 0, 0, 0, 0, 0, (byte)bits, (byte)(channels == 3 ? 2 : 0), 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(header, width);
        BinaryPrimitives.WriteInt32BigEndian(header[4..], height);
        stream.Write(PngDecoder.Signature);
        WriteChunk(stream, "IHDR"u8, header);
        WriteChunk(stream, "IDAT"u8, packed.AsSpan(0, (int)packedStream.Position));
        WriteChunk(stream, "IEND"u8, []);
        ArrayPool<byte>.Shared.Return(packed);
        ArrayPool<byte>.Shared.Return(filtered);
    }

    /// <summary>Writes one chunk with its length and checksum.</summary>
    public static void WriteChunk(Stream stream, ReadOnlySpan<byte> type, ReadOnlySpan<byte> data)
    {
        var checksum = new Crc32();
        checksum.Append(type);
        checksum.Append(data);
        Span<byte> word = stackalloc byte[4];
        BinaryPrimitives.WriteInt32BigEndian(word, data.Length);
        stream.Write(word);
        stream.Write(type);
        stream.Write(data);
        BinaryPrimitives.WriteUInt32BigEndian(word, checksum.GetCurrentHashAsUInt32());
        stream.Write(word);
    }
}
