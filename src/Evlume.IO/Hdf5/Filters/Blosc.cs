using System.Buffers;
using System.IO.Compression;
using System.Runtime.CompilerServices;
using Evlume.IO.Binary;
using K4os.Compression.LZ4;
using ZstdSharp;

namespace Evlume.IO.Hdf5.Filters;

/// <summary>Blosc 1 chunks: blocks that are each shuffled, perhaps split by byte of the item, and compressed.</summary>
internal static class Blosc
{
    private const int ByteShuffled = 1, Stored = 2, BitShuffled = 4, NotSplit = 16;

    [ThreadStatic]
    private static Decompressor? _zstd;

    public static void Decode(ReadOnlyMemory<byte> packed, Span<byte> plain)
    {
        var header = new FieldReader(packed);
        var (version, _, flags, itemBytes) = (header.Read<byte>(), header.Read<byte>(), header.Read<byte>(), header.Read<byte>());
        var (plainBytes, blockBytes, _) = (header.Read<int>(), header.Read<int>(), header.Read<int>());
        if (version > 2 || itemBytes == 0 || plainBytes != plain.Length || blockBytes <= 0)
            throw new InvalidDataException("a chunk is not Blosc 1, or not of its data set's size");
        if ((flags & Stored) != 0)
        {
            header.Take(plainBytes).Span.CopyTo(plain);
            return;
        }
        byte[] shuffled = ArrayPool<byte>.Shared.Rent(Math.Min(blockBytes, plainBytes));
        for (var rest = plain; !rest.IsEmpty;)
        {
            var target = rest[..Math.Min(blockBytes, rest.Length)];
            var block = shuffled.AsSpan(0, target.Length);
            rest = rest[target.Length..];
            bool isSplit = (flags & NotSplit) == 0 && itemBytes <= 16 && blockBytes / itemBytes >= 128
                && block.Length == blockBytes;
            var parts = new FieldReader(packed);
            parts.Take(header.Read<int>());
            int partCount = isSplit ? itemBytes : 1, partBytes = block.Length / partCount;
            for (int part = 0; part < partCount; part++)
                Expand(flags >> 5, parts.ReadSized().Span, block.Slice(part * partBytes, partBytes));

            // Bytes beyond the last whole item are never shuffled.
            block.CopyTo(target);
            int items = block.Length / itemBytes;
            if ((flags & ByteShuffled) != 0)
                UnshuffleBytes(block, target, items, itemBytes);
            else if ((flags & BitShuffled) != 0 && items % 8 == 0)
                UnshuffleBits(block, target, items, itemBytes);
        }
        ArrayPool<byte>.Shared.Return(shuffled);
    }

    public static void DecodeZstd(ReadOnlySpan<byte> packed, Span<byte> plain)
    {
        try
        {
            RequireFull((_zstd ??= new()).Unwrap(packed, plain), plain);
        }
        catch (ZstdException error)
        {
            throw new InvalidDataException("a Zstandard block is damaged", error);
        }
    }

    private static void Expand(int codec, ReadOnlySpan<byte> packed, Span<byte> plain)
    {
        if (packed.Length == plain.Length)
        {
            packed.CopyTo(plain);
            return;
        }
        switch (codec)
        {
            case 0:
                Lzf.Decode(packed, plain, isBloscLz: true);
                break;
            case 1:
                RequireFull(LZ4Codec.Decode(packed, plain), plain);
                break;
            case 3:
                using (var zlib = new ZLibStream(new MemoryStream(packed.ToArray()), CompressionMode.Decompress))
                    RequireFull(zlib.ReadAtLeast(plain, plain.Length, throwOnEndOfStream: false), plain);
                break;
            case 4:
                DecodeZstd(packed, plain);
                break;
            default:
                throw new InvalidDataException("it uses Blosc with Snappy or an unknown codec; h5repack can change that");
        }
    }

    private static void RequireFull(int decoded, Span<byte> plain)
    {
        if (decoded != plain.Length)
            throw new InvalidDataException("a block decodes to the wrong size");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void UnshuffleBytes(ReadOnlySpan<byte> planes, Span<byte> target, int items, int itemBytes)
    {
        for (int position = 0; position < itemBytes; position++)
        {
            var plane = planes.Slice(position * items, items);
            for (int i = 0; i < plane.Length; i++)
                target[i * itemBytes + position] = plane[i];
        }
    }

    /// <summary>Eight planes' bytes hold one byte of eight items, as a square of bits that has been transposed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void UnshuffleBits(ReadOnlySpan<byte> planes, Span<byte> target, int items, int itemBytes)
    {
        int groups = items / 8;
        for (int position = 0; position < itemBytes; position++)
        {
            for (int group = 0; group < groups; group++)
            {
                ulong square = 0;
                for (int bit = 0; bit < 8; bit++)
                    square |= (ulong)planes[(8 * position + bit) * groups + group] << (8 * bit);
                square = Swap(Swap(Swap(square, 0x00AA_00AA_00AA_00AA, 7), 0x0000_CCCC_0000_CCCC, 14), 0x0000_0000_F0F0_F0F0, 28);
                for (int item = 0; item < 8; item++)
                    target[(8 * group + item) * itemBytes + position] = (byte)(square >> (8 * item));
            }
        }

        static ulong Swap(ulong bits, ulong mask, int distance)
        {
            ulong differing = (bits ^ bits >> distance) & mask;
            return bits ^ differing ^ differing << distance;
        }
    }
}
