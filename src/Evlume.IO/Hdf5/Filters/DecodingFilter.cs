using PureHDF.Filters;

namespace Evlume.IO.Hdf5.Filters;

/// <summary>A filter that HDF5 itself needs a plug-in for. Evlume decodes it and never writes it.</summary>
internal sealed class DecodingFilter(ushort id, string name, DecodingFilter.Decoder decode) : IH5Filter
{
    [ThreadStatic]
    private static bool _wasNotEncoded;

    /// <summary>Decodes a chunk into room for all of it.</summary>
    /// <exception cref="InvalidDataException">It is damaged.</exception>
    public delegate void Decoder(ReadOnlyMemory<byte> packed, Span<byte> plain);

    public static IReadOnlyList<IH5Filter> All { get; } =
    [
        new DecodingFilter(32000, "lzf", (packed, plain) => Lzf.Decode(packed.Span, plain, isBloscLz: false)),
        new DecodingFilter(32001, "blosc", Blosc.Decode),
        new DecodingFilter(32015, "zstd", (packed, plain) => Blosc.DecodeZstd(packed.Span, plain)),
        new DecodingFilter(36559, "ecf", Ecf.Decode),
    ];

    public ushort FilterId => id;

    public string Name => name;

    /// <summary>
    /// Has PureHDF read a chunk, and mends a slip of its version 2.2. HDF5 stores a chunk that would not shrink as it is, and
    /// flags the filter to skip, but PureHDF calls that filter and skips the one before, which in practice is the shuffle.
    /// </summary>
    /// <param name="read">PureHDF's reader.</param>
    /// <param name="shuffledBytes">The size of an item if the data set is shuffled, and otherwise 1.</param>
    public static Memory<byte> ReadChunk(Func<Memory<byte>> read, int shuffledBytes)
    {
        _wasNotEncoded = false;
        var chunk = read();
        if (_wasNotEncoded && shuffledBytes > 1)
            Blosc.UnshuffleBytes(chunk.ToArray(), chunk.Span, chunk.Length / shuffledBytes, shuffledBytes);
        return chunk;
    }

    public Memory<byte> Filter(FilterInfo info)
    {
        byte[] plain = new byte[info.ChunkSize];
        try
        {
            decode(info.Buffer, plain);
            return plain;
        }
        catch (InvalidDataException) when (info.Buffer.Length == info.ChunkSize)
        {
            _wasNotEncoded = true;
            return info.Buffer;
        }
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
        throw new NotSupportedException($"The {name} filter only decodes.");
}
