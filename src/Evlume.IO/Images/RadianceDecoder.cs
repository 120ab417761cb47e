using System.Globalization;

namespace Evlume.IO.Images;

/// <summary>Radiance RGBE (.hdr), flat or run-length coded. Like most readers, it leaves an EXPOSURE line unapplied.</summary>
internal static class RadianceDecoder
{
    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith("#?RADIANCE"u8) || head.StartsWith("#?RGBE"u8);

    public static DecodedImage Decode(ReadOnlySpan<byte> bytes)
    {
        var file = new ImageBytes(bytes);
        for (string line; (line = file.TextUntil((byte)'\n').Trim()).Length > 0;)
        {
            if (line.StartsWith("FORMAT=", StringComparison.Ordinal) && !line.EndsWith("_rgbe", StringComparison.Ordinal))
                throw new NotSupportedException("its pixels are not RGBE; save it as RGB");
        }
        string[] size = file.TextUntil((byte)'\n').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (size is [_, _, "-Y" or "+Y", _])
            throw new NotSupportedException("it is stored column by column; save it again without the rotation");
        if (size is not ["-Y" or "+Y", _, "+X" or "-X", _] || !int.TryParse(size[1], CultureInfo.InvariantCulture, out int height)
            || !int.TryParse(size[3], CultureInfo.InvariantCulture, out int width))
            throw new InvalidDataException("its size is missing");
        DecodedImage.CheckSize(width, height);
        // At best, 8 bytes code 127 pixels.
        if (width * height / 16 > file.Rest.Length)
            throw ImageBytes.EndsEarly();

        bool upsideDown = size[0] == "+Y", mirrored = size[2] == "-X";
        var values = new float[width * height * 3];
        var row = new byte[4 * width];
        for (int y = 0; y < height; y++)
        {
            ReadRow(ref file, row, width);
            for (int x = 0; x < width; x++)
            {
                int exponent = row[4 * x + 3];
                float scale = exponent == 0 ? 0 : MathF.ScaleB(1, exponent - 128 - 8);
                int at = 3 * ((upsideDown ? height - 1 - y : y) * width + (mirrored ? width - 1 - x : x));
                for (int channel = 0; channel < 3; channel++)
                    values[at + channel] = row[4 * x + channel] * scale;
            }
        }
        return new(width, height, 3) { Values = values };
    }

    private static void ReadRow(ref ImageBytes file, Span<byte> row, int width)
    {
        if (width is < 8 or > short.MaxValue || file.Rest is not [2, 2, < 128 and var high, var low, ..])
        {
            file.Take(row.Length).CopyTo(row);
            return;
        }
        if ((high << 8 | low) != width)
            throw new InvalidDataException("a row has the wrong length");
        file.Take(4);
        for (int channel = 0; channel < 4; channel++)
        {
            for (int x = 0; x < width;)
            {
                int code = file.Byte();
                bool isRun = code > 128;
                int count = isRun ? code - 128 : code;
                if (count == 0 || x + count > width)
                    throw new InvalidDataException("a run overflows its row");
                var source = file.Take(isRun ? 1 : count);
                for (int i = 0; i < count; i++)
                    row[4 * x++ + channel] = source[isRun ? 0 : i];
            }
        }
    }
}
