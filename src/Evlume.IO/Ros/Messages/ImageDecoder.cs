using System.Globalization;
using System.Text.RegularExpressions;
using Evlume.IO.Binary;
using Evlume.IO.Images;
using Evlume.IO.Tables;

namespace Evlume.IO.Ros.Messages;

/// <summary>Turns the image messages of one topic into frames.</summary>
internal sealed partial class ImageDecoder
{
    private readonly string _name;

    /// <summary>For encodings that do not fix it, what the first image suggests that white is.</summary>
    private readonly WhiteLevel _white;

    public ImageDecoder(ImageMessage first, string name, Action<string>? notify)
    {
        _name = name;
        if (first.Rows is { } rows && !IsYuv(first.Encoding) && Layout(first.Encoding, rows) is var (type, channels, _)
            && WhiteLevel.Of(type) is null)
            _white = WhiteLevel.Infer(Read<float>(first, rows, type, channels), type, name, notify);
    }

    public Frame Decode(ImageMessage image)
    {
        if (image.Rows is not { } rows)
            return ImageFile.ReadFrame(image.Bytes.Span, $"An image of {_name}", image.StampUs);
        if (IsYuv(image.Encoding))
            return new(rows.Width, rows.Height, 3, byte.MaxValue, FromYuv(image, rows)) { TimeUs = image.StampUs };
        var (type, channels, isBgr) = Layout(image.Encoding, rows);
        var (samples, fullScale) = WhiteLevel.Of(type) is not { } implied
            ? (_white.Quantise(Read<float>(image, rows, type, channels)), _white.FullScale)
            : (Read<ushort>(image, rows, type, channels), implied.FullScale);
        return new(rows.Width, rows.Height, Math.Min(channels, 3), fullScale, Interleaved.ToRgb(samples, channels, isBgr))
        {
            TimeUs = image.StampUs,
        };
    }

    private static bool IsYuv(string encoding) => encoding is "yuv422" or "uyvy" or "yuv422_yuy2" or "yuyv";

    private static T[] Read<T>(ImageMessage image, PixelRows rows, NumberType type, int channels)
        where T : unmanaged, System.Numerics.INumberBase<T>
    {
        int rowLength = rows.Width * channels;
        long rowBytes = (long)rowLength * type.Size;
        if (rows.Step < rowBytes || rows.Step * (rows.Height - 1) + rowBytes > image.Bytes.Length)
            throw new InvalidDataException($"{image.Bytes.Length} bytes do not make a {rows.Width}x{rows.Height} image");
        var samples = new T[rowLength * rows.Height];
        for (int y = 0; y < rows.Height; y++)
            new NumberRun(image.Bytes[(int)(y * rows.Step)..], type).CopyTo(samples.AsSpan(y * rowLength, rowLength));
        return samples;
    }

    /// <summary>Two pixels share a U and a V, in the limited range of BT.601.</summary>
    private static ushort[] FromYuv(ImageMessage image, PixelRows rows)
    {
        if (rows.Width % 2 != 0)
            throw new InvalidDataException("a 4:2:2 image has an odd width");
        byte[] packed = Read<byte>(image, rows, NumberType.Of<byte>(), channels: 2);
        int luma = image.Encoding is "yuv422" or "uyvy" ? 1 : 0;
        var rgb = new ushort[rows.Width * rows.Height * 3];
        for (int pixel = 0; pixel < rows.Width * rows.Height; pixel++)
        {
            int chroma = 4 * (pixel / 2) + 1 - luma;
            float y = 1.164f * Math.Max(packed[2 * pixel + luma] - 16, 0), u = packed[chroma] - 128, v = packed[chroma + 2] - 128;
            (rgb[3 * pixel], rgb[3 * pixel + 1], rgb[3 * pixel + 2]) =
                (Level(y + 1.596f * v), Level(y - 0.391f * u - 0.813f * v), Level(y + 2.018f * u));
        }
        return rgb;

        static ushort Level(float value) => (ushort)Math.Clamp(value + 0.5f, 0, byte.MaxValue);
    }

    private (NumberType Type, int Channels, bool IsBgr) Layout(string encoding, PixelRows rows)
    {
        if (KnownEncoding().Match(encoding) is not { Success: true, Groups: var parts })
            throw new EvlumeException(
                $"{_name} has images encoded as {encoding}: republish them as mono8 or rgb8, or pass --frame-topic.");
        var kind = parts["kind"].Value switch { "S" => NumberKind.Signed, "F" => NumberKind.Float, _ => NumberKind.Unsigned };
        var type = new NumberType(kind, int.Parse(parts["bits"].Value, CultureInfo.InvariantCulture) / 8, rows.IsBigEndian);

        // OpenCV's own types, such as 8UC3, come in its order.
        string order = parts["order"].Value;
        int channels = parts["channels"].Success ? parts["channels"].Value[0] - '0' : Math.Max(order.Length, 1);
        return (type, channels, !order.StartsWith("rgb", StringComparison.Ordinal));
    }

    [GeneratedRegex("""
        ^(?:(?:mono|bayer_[rgb]{4}|(?<order>rgba?|bgra?))(?<bits>8|16)
        |(?:(?<bits>8|16)(?<kind>[US])|(?<bits>32)(?<kind>[SF])|(?<bits>64)(?<kind>F))(?:C(?<channels>[134]))?)$
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex KnownEncoding();
}
