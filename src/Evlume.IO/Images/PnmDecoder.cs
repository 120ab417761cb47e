using System.Buffers;
using System.Buffers.Binary;
using System.Buffers.Text;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Evlume.IO.Images;

/// <summary>PGM and PPM, binary (P5, P6) and plain (P2, P3).</summary>
internal static class PnmDecoder
{
    private static readonly SearchValues<byte> Blanks = SearchValues.Create(" \t\r\n\v\f"u8);

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head is [(byte)'P', (byte)'2' or (byte)'3' or (byte)'5' or (byte)'6', var next, ..] && (next == '#' || Blanks.Contains(next));

    public static DecodedImage Decode(ReadOnlySpan<byte> bytes)
    {
        bool plain = bytes[1] < '5';
        int channels = bytes[1] is (byte)'3' or (byte)'6' ? 3 : 1;
        var file = new ImageBytes(bytes[2..]);
        int width = Number(ref file), height = Number(ref file), fullScale = Number(ref file);
        DecodedImage.CheckSize(width, height);
        if (fullScale is < 1 or > ushort.MaxValue)
            throw new InvalidDataException($"its greatest value is given as {fullScale}");
        int count = width * height * channels;
        if (count > file.Rest.Length)
            throw ImageBytes.EndsEarly();

        var samples = new ushort[count];
        if (plain)
        {
            for (int i = 0; i < count; i++)
                samples[i] = (ushort)(Number(ref file) is var value && value <= fullScale ? value : throw AboveWhite());
        }
        else
        {
            int length = fullScale > byte.MaxValue ? 2 * count : count;
            // One blank ends the header. Some Windows programs write CRLF, which only the length tells from a first sample of 10.
            file.Take(file.Rest.StartsWith("\r\n"u8) && file.Rest.Length >= length + 2 ? 2 : 1);
            if (length == count)
                TensorPrimitives.ConvertTruncating<byte, ushort>(file.Take(length), samples);
            else
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, ushort>(file.Take(length)), samples);
            if (TensorPrimitives.Max<ushort>(samples) > fullScale)
                throw AboveWhite();
        }
        return new(width, height, channels) { Samples = samples, FullScale = fullScale };
    }

    private static InvalidDataException AboveWhite() => new("a sample is above the greatest value in its header");

    private static int Number(ref ImageBytes file)
    {
        file.Take(file.Rest.IndexOfAnyExcept(Blanks));
        while (file.Rest[0] == '#')
        {
            file.Take(file.Rest.IndexOfAny("\r\n"u8));
            file.Take(file.Rest.IndexOfAnyExcept(Blanks));
        }
        if (!Utf8Parser.TryParse(file.Rest, out int value, out int length) || value < 0)
            throw new InvalidDataException("something else stands where a number should");
        file.Take(length);
        return value;
    }
}
