using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace Evlume.IO.Images;

/// <summary>A cursor over an image file, for which running off the end is damage.</summary>
internal ref struct ImageBytes(ReadOnlySpan<byte> bytes)
{
    /// <summary>Deflate cannot expand by more than this, so a header that promises more is lying.</summary>
    public const int GreatestDeflateRatio = 1032;

    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    public ReadOnlySpan<byte> Take(long count)
    {
        if (count < 0 || count > Rest.Length)
            throw EndsEarly();
        var taken = Rest[..(int)count];
        Rest = Rest[(int)count..];
        return taken;
    }

    public byte Byte() => Take(1)[0];

    public ushort UInt16LittleEndian() => BinaryPrimitives.ReadUInt16LittleEndian(Take(2));

    public int Int32LittleEndian() => BinaryPrimitives.ReadInt32LittleEndian(Take(4));

    public long Int64LittleEndian() => BinaryPrimitives.ReadInt64LittleEndian(Take(8));

    public uint UInt32BigEndian() => BinaryPrimitives.ReadUInt32BigEndian(Take(4));

    /// <summary>The text before the next terminator, which is consumed too.</summary>
    public string TextUntil(byte terminator)
    {
        string text = Encoding.UTF8.GetString(Take(Rest.IndexOf(terminator)));
        Take(1);
        return text;
    }

    public static InvalidDataException EndsEarly() => new("it ends early");

    /// <summary>Fills the destination from a zlib stream.</summary>
    public static unsafe void Inflate(ReadOnlySpan<byte> packed, Span<byte> destination)
    {
        if (packed.IsEmpty)
            throw EndsEarly();
        fixed (byte* start = packed)
        {
            using var zlib = new ZLibStream(new UnmanagedMemoryStream(start, packed.Length), CompressionMode.Decompress);
            try
            {
                zlib.ReadExactly(destination);
                zlib.ReadByte(); // Reaching the end verifies the checksum.
            }
            catch (Exception failure) when (failure is IOException or InvalidDataException)
            {
                throw new InvalidDataException("its pixels do not decompress", failure);
            }
        }
    }
}
