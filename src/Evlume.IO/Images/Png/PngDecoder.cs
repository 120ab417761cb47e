using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Evlume.IO.Images.Png;

/// <summary>Every kind of PNG. Grey of under 8 bits is scaled to 8, and a palette of greys gives a grey image.</summary>
internal static class PngDecoder
{
    private const int Grey = 0, Rgb = 2, Indexed = 3, GreyAlpha = 4, RgbAlpha = 6;

    private static readonly Pass[] Whole = [new(0, 0, 1, 1)];

    private static readonly Pass[] Adam7 =
        [new(0, 0, 8, 8), new(4, 0, 8, 8), new(0, 4, 4, 8), new(2, 0, 4, 4), new(0, 2, 2, 4), new(1, 0, 2, 2), new(0, 1, 1, 2)];

    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'P', (byte)'N', (byte)'G', 0x0D, 0x0A, 0x1A, 0x0A];

    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith(Signature);

    public static DecodedImage Decode(ReadOnlySpan<byte> bytes)
    {
        var file = new ImageBytes(bytes[Signature.Length..]);
        var header = Header.Parse(NextChunk(ref file));
        ReadOnlySpan<byte> palette = [];
        byte[] packed = ArrayPool<byte>.Shared.Rent(bytes.Length);
        int packedLength = 0;
        for (var chunk = NextChunk(ref file); !chunk.StartsWith("IEND"u8); chunk = NextChunk(ref file))
        {
            if (chunk.StartsWith("PLTE"u8))
            {
                palette = chunk[4..];
            }
            else if (chunk.StartsWith("IDAT"u8))
            {
                chunk[4..].CopyTo(packed.AsSpan(packedLength));
                packedLength += chunk.Length - 4;
            }
        }

        var passes = header.Interlaced ? Adam7 : Whole;
        int length = passes.Sum(pass => header.Rows(pass) * (1 + header.RowBytes(pass)));
        if (length / ImageBytes.GreatestDeflateRatio > packedLength)
            throw ImageBytes.EndsEarly();
        byte[] filtered = ArrayPool<byte>.Shared.Rent(length);
        ImageBytes.Inflate(packed.AsSpan(0, packedLength), filtered.AsSpan(0, length));
        ushort[] samples = Unpack(header, passes, filtered);
        ArrayPool<byte>.Shared.Return(filtered);
        ArrayPool<byte>.Shared.Return(packed);

        if (header.ColourType == Indexed)
            return LookUp(header, samples, palette);
        if (header.Depth < 8)
            TensorPrimitives.Multiply(samples, (ushort)(byte.MaxValue / ((1 << header.Depth) - 1)), samples);
        return new(header.Width, header.Height, header.Channels)
        {
            Samples = samples,
            FullScale = header.Depth == 16 ? ushort.MaxValue : byte.MaxValue,
        };
    }

    /// <summary>The chunk's type, then its data.</summary>
    private static ReadOnlySpan<byte> NextChunk(scoped ref ImageBytes file)
    {
        var chunk = file.Take(4L + file.UInt32BigEndian());
        bool isCritical = !char.IsAsciiLetterLower((char)chunk[0]);
        return file.UInt32BigEndian() == Crc32.HashToUInt32(chunk) || !isCritical
            ? chunk
            : throw new InvalidDataException("a checksum is wrong");
    }

    private static ushort[] Unpack(Header header, Pass[] passes, Span<byte> filtered)
    {
        var samples = GC.AllocateUninitializedArray<ushort>(header.Width * header.Height * header.Channels);
        int stride = header.Width * header.Channels;
        bool isPlain = !header.Interlaced && header.Depth >= 8 && header.StoredChannels == header.Channels;
        foreach (var pass in passes)
        {
            int rowBytes = header.RowBytes(pass);
            Span<byte> above = new byte[rowBytes];
            for (int index = 0; index < header.Rows(pass); index++)
            {
                var row = filtered.Slice(1, rowBytes);
                PngFilters.Undo(filtered[0], row, above, Math.Max(1, header.StoredChannels * header.Depth / 8));
                var target = samples.AsSpan((pass.Top + index * pass.StepY) * stride, stride);
                if (!isPlain)
                    Scatter(header, pass, row, target);
                else if (header.Depth == 8)
                    TensorPrimitives.ConvertTruncating<byte, ushort>(row, target);
                else
                    BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, ushort>(row), target);
                above = row;
                filtered = filtered[(1 + rowBytes)..];
            }
        }
        return samples;
    }

    private static void Scatter(Header header, Pass pass, ReadOnlySpan<byte> row, Span<ushort> target)
    {
        int depth = header.Depth, channels = header.Channels, stored = header.StoredChannels;
        for (int x = pass.Left, first = 0; x < header.Width; x += pass.StepX, first += stored)
        {
            for (int channel = 0, i = first; channel < channels; channel++, i++)
            {
                target[x * channels + channel] = depth == 16
                    ? BinaryPrimitives.ReadUInt16BigEndian(row[(2 * i)..])
                    : (ushort)(row[i / (8 / depth)] >> (8 - depth - i % (8 / depth) * depth) & ((1 << depth) - 1));
            }
        }
    }

    private static DecodedImage LookUp(Header header, ushort[] indices, ReadOnlySpan<byte> palette)
    {
        if (TensorPrimitives.Max<ushort>(indices) >= palette.Length / 3)
            throw new InvalidDataException("a pixel is outside its palette");
        int channels = 1;
        for (int i = 0; i + 2 < palette.Length; i += 3)
        {
            if (palette[i] != palette[i + 1] || palette[i] != palette[i + 2])
                channels = 3;
        }
        var samples = new ushort[indices.Length * channels];
        for (int i = 0; i < samples.Length; i++)
            samples[i] = palette[3 * indices[i / channels] + i % channels];
        return new(header.Width, header.Height, channels) { Samples = samples, FullScale = byte.MaxValue };
    }

    /// <summary>The grid of pixels that one pass of an interlaced image holds.</summary>
    private readonly record struct Pass(int Left, int Top, int StepX, int StepY);

    private sealed record Header(int Width, int Height, int Depth, int ColourType, bool Interlaced)
    {
        public int Channels => ColourType is Rgb or RgbAlpha ? 3 : 1;

        public int StoredChannels => Channels + (ColourType is GreyAlpha or RgbAlpha ? 1 : 0);

        public static Header Parse(ReadOnlySpan<byte> chunk)
        {
            if (!chunk.StartsWith("IHDR"u8) || chunk.Length != 17 || chunk is not [.., 0, 0, 0 or 1]
                || (chunk[13], chunk[12]) is not ((Grey or Rgb or GreyAlpha or RgbAlpha, 8 or 16)
                    or (Grey or Indexed, 1 or 2 or 4 or 8)))
                throw new InvalidDataException("its header is not valid");
            uint width = BinaryPrimitives.ReadUInt32BigEndian(chunk[4..]), height = BinaryPrimitives.ReadUInt32BigEndian(chunk[8..]);
            DecodedImage.CheckSize(width, height);
            return new((int)width, (int)height, Depth: chunk[12], ColourType: chunk[13], Interlaced: chunk[16] == 1);
        }

        public int Rows(Pass pass) => Columns(pass) == 0 ? 0 : (Height - pass.Top + pass.StepY - 1) / pass.StepY;

        public int RowBytes(Pass pass) => (int)(((long)Columns(pass) * StoredChannels * Depth + 7) / 8);

        private int Columns(Pass pass) => (Width - pass.Left + pass.StepX - 1) / pass.StepX;
    }
}
