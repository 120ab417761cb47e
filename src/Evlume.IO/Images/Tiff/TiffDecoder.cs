using System.Numerics;
using System.Runtime.InteropServices;
using BitMiracle.LibTiff.Classic;
using Evlume.IO.Detection;
using LibTiff = BitMiracle.LibTiff.Classic.Tiff;

namespace Evlume.IO.Images.Tiff;

/// <summary>One-page TIFF in strips or tiles, through LibTiff.NET.</summary>
internal static class TiffDecoder
{
    /// <summary>More than Deflate or LZW can expand by.</summary>
    private const int GreatestRatio = 2048;

    static TiffDecoder() => LibTiff.SetErrorHandler(new Silence());

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head is [(byte)'I', (byte)'I', 42 or 43, 0, ..] or [(byte)'M', (byte)'M', 0, 42 or 43, ..];

    public static DecodedImage Decode(ReadOnlySpan<byte> bytes)
    {
        CheckDirectory(bytes);
        try
        {
            using var tiff = LibTiff.ClientOpen("image", "r", new MemoryStream(bytes.ToArray(), writable: false), new TiffStream())
                ?? throw new InvalidDataException("its directory is not valid");
            return Decode(tiff, bytes.Length);
        }
        catch (Exception failure) when (failure is not (InvalidDataException or NotSupportedException))
        {
            // A port of C code: damage surfaces as whichever exception it happens to cause.
            throw new InvalidDataException("its pixels do not decode", failure);
        }
    }

    /// <summary>The library allocates whatever an entry's count asks, so a count that the file cannot hold is refused here.</summary>
    private static void CheckDirectory(ReadOnlySpan<byte> bytes)
    {
        bool bigEndian = bytes[0] == 'M', isBigTiff = bytes[2] + bytes[3] == 43;
        int word = isBigTiff ? 8 : 4;
        long Number(ref ImageBytes source, int length) =>
            (long)BigInteger.Min(new(source.Take(length), isUnsigned: true, bigEndian), long.MaxValue);

        ImageBytes header = new(bytes), directory = new(bytes);
        header.Take(word);
        directory.Take(Number(ref header, word));
        for (long entries = Number(ref directory, isBigTiff ? 8 : 2); entries > 0; entries--)
        {
            directory.Take(4); // The tag and the type.
            if (Number(ref directory, word) > bytes.Length)
                throw ImageBytes.EndsEarly();
            directory.Take(word);
        }
    }

    private static DecodedImage Decode(LibTiff tiff, int fileBytes)
    {
        int width = Field(tiff, TiffTag.IMAGEWIDTH), height = Field(tiff, TiffTag.IMAGELENGTH);
        DecodedImage.CheckSize(width, height);
        if (!tiff.LastDirectory() && tiff.ReadDirectory() && (Field(tiff, TiffTag.SUBFILETYPE) & (int)FileType.REDUCEDIMAGE) == 0)
            throw new NotSupportedException("it holds several pages; save one image a file");
        tiff.SetDirectory(0);

        int bits = Field(tiff, TiffTag.BITSPERSAMPLE);
        double pixels = Math.Max(width * height, (double)Field(tiff, TiffTag.TILEWIDTH) * Field(tiff, TiffTag.TILELENGTH));
        if (pixels * Field(tiff, TiffTag.SAMPLESPERPIXEL) * bits / 8 / GreatestRatio > fileBytes)
            throw ImageBytes.EndsEarly();
        var format = (SampleFormat)Field(tiff, TiffTag.SAMPLEFORMAT);
        var colours = (Photometric)Field(tiff, TiffTag.PHOTOMETRIC);
        int channels = colours is Photometric.MINISBLACK or Photometric.MINISWHITE ? 1 : 3;
        var image = new DecodedImage(width, height, channels);
        bool isDirect = colours is Photometric.MINISBLACK or Photometric.RGB && Field(tiff, TiffTag.SAMPLESPERPIXEL) >= channels;
        return (isDirect, format, bits) switch
        {
            (true, SampleFormat.IEEEFP, 16) => image with { Values = Read<Half, float>(tiff, image) },
            (true, SampleFormat.IEEEFP, 32) => image with { Values = Read<float, float>(tiff, image) },
            (true, SampleFormat.IEEEFP, 64) => image with { Values = Read<double, float>(tiff, image) },
            (true, SampleFormat.UINT, 16) => image with { Samples = Read<ushort, ushort>(tiff, image), FullScale = ushort.MaxValue },
            (true, SampleFormat.UINT, 8) => image with { Samples = Read<byte, ushort>(tiff, image), FullScale = byte.MaxValue },
            (_, SampleFormat.UINT, <= 8) => image with { Samples = ReadAsRgb(tiff, image), FullScale = byte.MaxValue },
            _ => throw new NotSupportedException(
                $"its {bits}-bit samples are of an unusual kind; save it as 8- or 16-bit grey or RGB"),
        };
    }

    private static TTarget[] Read<TStored, TTarget>(LibTiff tiff, DecodedImage image)
        where TStored : unmanaged, INumberBase<TStored>
        where TTarget : unmanaged, INumberBase<TTarget>
    {
        var (width, height, channels) = image;
        bool tiled = tiff.IsTiled(), planar = Field(tiff, TiffTag.PLANARCONFIG) == (int)PlanarConfig.SEPARATE;
        int blockWidth = tiled ? Field(tiff, TiffTag.TILEWIDTH) : width;
        int blockHeight = tiled ? Field(tiff, TiffTag.TILELENGTH) : (int)Math.Min((uint)Field(tiff, TiffTag.ROWSPERSTRIP), height);
        int stored = planar ? 1 : Field(tiff, TiffTag.SAMPLESPERPIXEL), sampleBytes = Marshal.SizeOf<TStored>();
        DecodedImage.CheckSize(blockWidth, blockHeight);
        if ((long)blockWidth * blockHeight * stored * sampleBytes > Limits.PacketBytes)
        {
            throw new NotSupportedException(
                $"one strip or tile is past the limit of {Limits.PacketBytes} bytes; save smaller strips");
        }

        var block = new byte[blockWidth * blockHeight * stored * sampleBytes];
        var source = MemoryMarshal.Cast<byte, TStored>(block);
        var target = new TTarget[width * height * channels];
        for (short plane = 0; plane < (planar ? channels : 1); plane++)
        {
            for (int top = 0; top < height; top += blockHeight)
            {
                for (int left = 0; left < width; left += blockWidth)
                {
                    int rows = Math.Min(blockHeight, height - top), columns = Math.Min(blockWidth, width - left);
                    int read = tiled
                        ? tiff.ReadTile(block, 0, left, top, 0, plane)
                        : tiff.ReadEncodedStrip(tiff.ComputeStrip(top, plane), block, 0, -1);
                    if (read < rows * blockWidth * stored * sampleBytes)
                        throw ImageBytes.EndsEarly();
                    for (int y = 0; y < rows; y++)
                    {
                        for (int channel = 0; channel < (planar ? 1 : channels); channel++)
                        {
                            int from = y * blockWidth * stored + channel;
                            int to = ((top + y) * width + left) * channels + plane + channel;
                            for (int x = 0; x < columns; x++)
                                target[to + x * channels] = TTarget.CreateTruncating(source[from + x * stored]);
                        }
                    }
                }
            }
        }
        return target;
    }

    /// <summary>Palette, bilevel, inverted and YCbCr images, which the library converts.</summary>
    private static ushort[] ReadAsRgb(LibTiff tiff, DecodedImage image)
    {
        var pixels = new int[image.Width * image.Height];
        if (!tiff.ReadRGBAImageOriented(image.Width, image.Height, pixels, Orientation.TOPLEFT, stopOnError: true))
            throw new InvalidDataException("its pixels do not decode");
        var samples = new ushort[pixels.Length * image.Channels];
        for (int i = 0; i < samples.Length; i++)
            samples[i] = (byte)(pixels[i / image.Channels] >> (8 * (i % image.Channels)));
        return samples;
    }

    private static int Field(LibTiff tiff, TiffTag tag) => tiff.GetFieldDefaulted(tag) is [var value, ..] ? value.ToInt() : 0;

    /// <summary>The library would print to the console; its return values say enough.</summary>
    private sealed class Silence : TiffErrorHandler
    {
        public override void ErrorHandler(LibTiff tif, string method, string format, params object[] args)
        {
        }

        public override void WarningHandler(LibTiff tif, string method, string format, params object[] args)
        {
        }
    }
}
