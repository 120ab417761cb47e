using System.Runtime.InteropServices;
using System.Text;
using BitMiracle.LibTiff.Classic;

namespace Evlume.IO.Images.Tiff;

/// <summary>Writes 32-bit float TIFF as one plain strip, which needs no seeking and which every float reader takes.</summary>
internal static class TiffEncoder
{
    private const int HeaderBytes = 8, PixelsAt = 160;

    public static void Write(Stream stream, Raster image)
    {
        var pixels = MemoryMarshal.AsBytes(image.Values.AsSpan());
        // Three 16-bit values do not fit in a directory entry, so they stand just before the pixels.
        const int BitsAt = PixelsAt - 12, FormatsAt = PixelsAt - 6, Bits = 32, Float = (int)SampleFormat.IEEEFP;
        bool grey = image.Channels == 1;
        ReadOnlySpan<(TiffTag Tag, TiffType Type, int Count, int Value)> entries =
        [
            (TiffTag.IMAGEWIDTH, TiffType.LONG, 1, image.Width),
            (TiffTag.IMAGELENGTH, TiffType.LONG, 1, image.Height),
            (TiffTag.BITSPERSAMPLE, TiffType.SHORT, image.Channels, grey ? Bits : BitsAt),
            (TiffTag.COMPRESSION, TiffType.SHORT, 1, (int)Compression.NONE),
            (TiffTag.PHOTOMETRIC, TiffType.SHORT, 1, (int)(grey ? Photometric.MINISBLACK : Photometric.RGB)),
            (TiffTag.STRIPOFFSETS, TiffType.LONG, 1, PixelsAt),
            (TiffTag.SAMPLESPERPIXEL, TiffType.SHORT, 1, image.Channels),
            (TiffTag.ROWSPERSTRIP, TiffType.LONG, 1, image.Height),
            (TiffTag.STRIPBYTECOUNTS, TiffType.LONG, 1, pixels.Length),
            (TiffTag.PLANARCONFIG, TiffType.SHORT, 1, (int)PlanarConfig.CONTIG),
            (TiffTag.SAMPLEFORMAT, TiffType.SHORT, image.Channels, grey ? Float : FormatsAt),
        ];

        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write("II*\0"u8);
        writer.Write(HeaderBytes);
        writer.Write((ushort)entries.Length);
        foreach (var (tag, type, count, value) in entries)
        {
            writer.Write((ushort)tag);
            writer.Write((ushort)type);
            writer.Write(count);
            writer.Write(value);
        }
        // No next directory, then padding.
        writer.Write(new byte[BitsAt - HeaderBytes - 2 - 12 * entries.Length]);
        writer.Write(MemoryMarshal.AsBytes<ushort>([Bits, Bits, Bits, Float, Float, Float]));
        writer.Write(pixels);
    }
}
