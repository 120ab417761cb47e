using System.Runtime.InteropServices;
using System.Text;

namespace Evlume.IO.Images.Exr;

/// <summary>
/// Writes scan-line OpenEXR with 32-bit floats: channel Y, or R, G and B. It is not compressed, because the noise in a
/// float's low bits barely packs and packing would take longer than the reconstruction.
/// </summary>
internal static class ExrEncoder
{
    public static void Write(Stream stream, Raster image)
    {
        var (width, height, channels, values) = image;
        byte[] header = Header(image);
        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write(header);
        int rowBytes = sizeof(float) * width * channels;
        for (long y = 0; y < height; y++)
            writer.Write(header.Length + (long)sizeof(long) * height + y * (2 * sizeof(int) + rowBytes));

        var plane = new float[width];
        for (int y = 0; y < height; y++)
        {
            writer.Write(y);
            writer.Write(rowBytes);
            // Channels are stored in alphabetical order: B, G, R.
            for (int channel = channels - 1; channel >= 0; channel--)
            {
                for (int x = 0; x < width; x++)
                    plane[x] = values[(y * width + x) * channels + channel];
                writer.Write(MemoryMarshal.AsBytes(plane.AsSpan()));
            }
        }
    }

    private static byte[] Header(Raster image)
    {
        List<byte> channels = [];
        foreach (char name in image.Channels == 1 ? "Y" : "BGR")
            channels.AddRange([(byte)name, 0, .. MemoryMarshal.AsBytes([(int)ExrSampleType.Float, 0, 1, 1])]);
        var window = MemoryMarshal.AsBytes([0, 0, image.Width - 1, image.Height - 1]);
        return
        [
            .. ExrDecoder.Magic, 2, 0, 0, 0,
            .. Attribute("channels", "chlist", [.. channels, 0]),
            .. Attribute("compression", "compression", [(byte)ExrCompression.None]),
            .. Attribute("dataWindow", "box2i", window),
            .. Attribute("displayWindow", "box2i", window),
            .. Attribute("lineOrder", "lineOrder", [0]),
            .. Attribute("pixelAspectRatio", "float", BitConverter.GetBytes(1f)),
            .. Attribute("screenWindowCenter", "v2f", new byte[8]),
            .. Attribute("screenWindowWidth", "float", BitConverter.GetBytes(1f)),
            0,
        ];
    }

    private static byte[] Attribute(string name, string type, ReadOnlySpan<byte> value) =>
        [.. Encoding.ASCII.GetBytes($"{name}\0{type}\0"), .. BitConverter.GetBytes(value.Length), .. value];
}
