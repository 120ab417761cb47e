using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Evlume.IO.Detection;

namespace Evlume.IO.Images.Exr;

/// <summary>Single-part OpenEXR, in scan lines or tiles (the finest level).</summary>
internal static class ExrDecoder
{
    public static ReadOnlySpan<byte> Magic => [0x76, 0x2F, 0x31, 0x01];

    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith(Magic);

    public static DecodedImage Decode(ReadOnlySpan<byte> bytes)
    {
        var file = new ImageBytes(bytes[Magic.Length..]);
        var header = new ExrHeader(ref file);
        string[] wanted = ChooseChannels([.. header.Channels.Select(channel => channel.Name)]);
        long pixelBytes = header.Channels.Sum(channel => channel.Bytes);
        if (pixelBytes * header.BlockWidth * header.BlockHeight > Limits.PacketBytes)
            throw new NotSupportedException($"one block is past the limit of {Limits.PacketBytes} bytes; save it in smaller tiles");
        if (pixelBytes * header.Width * header.Height / ImageBytes.GreatestDeflateRatio > bytes.Length)
            throw ImageBytes.EndsEarly();

        var image = new Raster(header.Width, header.Height, wanted.Length);
        var buffer = new byte[pixelBytes * header.BlockWidth * header.BlockHeight];
        // Whatever order the blocks were written in, the offset table lists them row by row, finest level first.
        for (int top = 0; top < header.Height; top += header.BlockHeight)
        {
            for (int left = 0; left < header.Width; left += header.BlockWidth)
            {
                var packed = FindBlock(bytes, file.Int64LittleEndian(), header, left, top);
                int columns = Math.Min(header.BlockWidth, header.Width - left);
                int rows = Math.Min(header.BlockHeight, header.Height - top);
                var block = buffer.AsSpan(0, (int)pixelBytes * columns * rows);
                ExrBlocks.Decompress(header, packed, columns, rows, block);
                Place(block, header.Channels, wanted, columns, image, top * header.Width + left);
            }
        }
        return new(image.Width, image.Height, image.Channels) { Values = image.Values };
    }

    private static string[] ChooseChannels(string[] names) =>
        names.Contains("R") && names.Contains("G") && names.Contains("B") ? ["R", "G", "B"]
        : names.Contains("Y") ? ["Y"]
        : names.Length == 1 ? names
        : throw new NotSupportedException("it has neither R, G and B channels nor a Y channel; save the layer that you want alone");

    private static ReadOnlySpan<byte> FindBlock(ReadOnlySpan<byte> bytes, long offset, ExrHeader header, int left, int top)
    {
        var chunk = new ImageBytes(bytes);
        chunk.Take(offset);
        bool inPlace = header.IsTiled
            ? (chunk.Int32LittleEndian(), chunk.Int32LittleEndian(), chunk.Int64LittleEndian())
                == (left / header.BlockWidth, top / header.BlockHeight, 0)
            : chunk.Int32LittleEndian() == header.Top + top;
        return inPlace
            ? chunk.Take(chunk.Int32LittleEndian())
            : throw new InvalidDataException("a block is not where its table says");
    }

    /// <summary>Interleaves a block, whose rows hold one channel after another.</summary>
    private static void Place(ReadOnlySpan<byte> block, ExrChannel[] channels, string[] wanted, int columns, Raster image, int pixel)
    {
        var row = new float[columns];
        for (; !block.IsEmpty; pixel += image.Width)
        {
            foreach (var channel in channels)
            {
                var stored = block[..(columns * channel.Bytes)];
                block = block[stored.Length..];
                int target = Array.IndexOf(wanted, channel.Name);
                if (target < 0)
                    continue;
                if (channel.Type == ExrSampleType.Half)
                    TensorPrimitives.ConvertToSingle(MemoryMarshal.Cast<byte, Half>(stored), row);
                else if (channel.Type == ExrSampleType.Float)
                    MemoryMarshal.Cast<byte, float>(stored).CopyTo(row);
                else
                    TensorPrimitives.ConvertTruncating<uint, float>(MemoryMarshal.Cast<byte, uint>(stored), row);
                for (int x = 0; x < columns; x++)
                    image.Values[(pixel + x) * wanted.Length + target] = row[x];
            }
        }
    }
}
