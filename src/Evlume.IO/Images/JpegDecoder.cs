using System.Buffers.Binary;
using System.Numerics.Tensors;
using StbImageSharp;

namespace Evlume.IO.Images;

/// <summary>Baseline and progressive JPEG, through StbImageSharp.</summary>
internal static class JpegDecoder
{
    private const byte Baseline = 0xC0, Progressive = 0xC2, StartOfScan = 0xDA;

    public static bool Recognises(ReadOnlySpan<byte> head) => head is [0xFF, 0xD8, 0xFF, ..];

    public static DecodedImage Decode(ReadOnlySpan<byte> bytes)
    {
        bool grey = CheckSegments(bytes) == 1;
        ImageResult image;
        try
        {
            image = ImageResult.FromMemory(bytes.ToArray(), grey ? ColorComponents.Grey : ColorComponents.RedGreenBlue);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // A port of C code: damage surfaces as whichever exception it happens to cause.
            throw new InvalidDataException("its pixels do not decode", failure);
        }
        var samples = new ushort[image.Data.Length];
        TensorPrimitives.ConvertTruncating<byte, ushort>(image.Data, samples);
        return new(image.Width, image.Height, grey ? 1 : 3) { Samples = samples, FullScale = byte.MaxValue };
    }

    /// <summary>The library allocates whatever the header asks, and pads a cut file silently, so both are checked here.</summary>
    /// <returns>The number of components.</returns>
    private static int CheckSegments(ReadOnlySpan<byte> bytes)
    {
        var file = new ImageBytes(bytes[2..]);
        for (int components = 0; ;)
        {
            file.Take(file.Rest.IndexOf((byte)0xFF));
            file.Take(file.Rest.IndexOfAnyExcept((byte)0xFF));
            byte marker = file.Byte();
            var segment = file.Take(BinaryPrimitives.ReadUInt16BigEndian(file.Take(2)) - 2);
            if (marker is >= Baseline and <= Progressive && segment.Length >= 6 && segment[0] == 8)
            {
                int height = BinaryPrimitives.ReadUInt16BigEndian(segment[1..]);
                int width = BinaryPrimitives.ReadUInt16BigEndian(segment[3..]);
                DecodedImage.CheckSize(width, height);
                // Every block of 64 pixels takes at least a bit.
                if (width * height / (64 * 8) > bytes.Length)
                    throw ImageBytes.EndsEarly();
                components = segment[5];
            }
            else if (marker == StartOfScan)
            {
                if (components == 0)
                    throw new NotSupportedException("it is a 12-bit, lossless or arithmetic-coded JPEG; convert it to PNG");
                return file.Rest.IndexOf<byte>([0xFF, 0xD9]) >= 0 ? components : throw ImageBytes.EndsEarly();
            }
        }
    }
}
