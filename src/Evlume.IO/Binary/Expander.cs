using System.Runtime.InteropServices;
using Evlume.IO.Detection;
using ICSharpCode.SharpZipLib.BZip2;
using K4os.Compression.LZ4.Streams;
using ZstdSharp;

namespace Evlume.IO.Binary;

/// <summary>Expands one chunk or message after another into a buffer that grows only as real bytes come out.</summary>
internal sealed class Expander
{
    private byte[] _buffer = [];

    public static ReadOnlySpan<byte> ZstdMagic => [0x28, 0xB5, 0x2F, 0xFD];

    /// <summary>The plain bytes, valid until the next call.</summary>
    /// <param name="method">none, bz2, lz4 or zstd.</param>
    /// <param name="packed">One whole compressed stream.</param>
    /// <param name="isCut">True if the stream is known to stop short: then what can be decoded is the result.</param>
    /// <exception cref="InvalidDataException">It is damaged, or expands past the limit.</exception>
    public ReadOnlyMemory<byte> Expand(string method, ReadOnlyMemory<byte> packed, bool isCut = false)
    {
        if (method is "" or "none")
            return packed;
        if (method is not ("bz2" or "lz4" or "zstd"))
            throw new InvalidDataException("a chunk is compressed with something other than bz2, lz4 or zstd");
        int length = 0;
        try
        {
            using var plain = Open(method, packed);
            for (int read = 1; read > 0 && length <= Limits.PacketBytes; length += read)
            {
                if (length == _buffer.Length)
                    Array.Resize(ref _buffer, Math.Clamp(2 * length, 1 << 16, Limits.PacketBytes + 1));
                // Small steps, because a decoder that meets the cut loses what it had produced in that call.
                read = plain.Read(_buffer, length, Math.Min(_buffer.Length - length, isCut ? 1 << 12 : int.MaxValue));
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The three libraries report bad data with exceptions of many types, index errors among them.
            if (!isCut)
                throw new InvalidDataException($"{method} data does not decompress", error);
        }
        return _buffer.AsMemory(0, Damage.PacketSize(length));
    }

    private static Stream Open(string method, ReadOnlyMemory<byte> packed)
    {
        var bytes = MemoryMarshal.TryGetArray(packed, out var segment) ? segment : packed.ToArray();
        var source = new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count, writable: false);
        return method switch
        {
            "bz2" => new BZip2InputStream(source),
            "lz4" => LZ4Stream.Decode(source),
            _ => new DecompressionStream(source),
        };
    }
}
