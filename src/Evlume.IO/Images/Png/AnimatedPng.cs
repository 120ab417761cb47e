using System.Buffers.Binary;

namespace Evlume.IO.Images.Png;

/// <summary>Writes a looping APNG, which any web browser plays. Programs that know only PNG show its first picture.</summary>
/// <param name="stream">Stays the caller's.</param>
/// <param name="pictures">How many pictures will be added.</param>
/// <param name="picturesPerSecond">The rate of playback.</param>
internal sealed class AnimatedPng(Stream stream, int pictures, int picturesPerSecond)
{
    // The encoder writes a signature and header, one data chunk and an end.
    private const int HeaderBytes = 33, ChunkHeadBytes = 8, ChecksumBytes = 4, EndBytes = 12;

    private int _added, _sequence;

    /// <summary>Appends values from 0 to 1. All pictures have one shape; the last ends the file.</summary>
    public void Add(Raster picture)
    {
        using var still = new MemoryStream();
        PngEncoder.Write(still, picture);
        var encoded = still.GetBuffer().AsSpan(0, (int)still.Length);
        var pixels = encoded[(HeaderBytes + ChunkHeadBytes)..^(ChecksumBytes + EndBytes)];
        if (_added == 0)
        {
            stream.Write(encoded[..HeaderBytes]);
            PngEncoder.WriteChunk(stream, "acTL"u8, Words(pictures, 0));
        }
        // The place is the top left, the delay is the fraction 1/rate, and each picture replaces the one before.
        PngEncoder.WriteChunk(
            stream, "fcTL"u8, [.. Words(_sequence++, picture.Width, picture.Height, 0, 0, 1 << 16 | picturesPerSecond), 0, 0]);
        if (_added == 0)
            PngEncoder.WriteChunk(stream, "IDAT"u8, pixels);
        else
            PngEncoder.WriteChunk(stream, "fdAT"u8, [.. Words(_sequence++), .. pixels]);
        if (++_added == pictures)
            stream.Write(encoded[^EndBytes..]);
    }

    private static byte[] Words(params ReadOnlySpan<int> values)
    {
        var bytes = new byte[4 * values.Length];
        for (int i = 0; i < values.Length; i++)
            BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan(4 * i), values[i]);
        return bytes;
    }
}
