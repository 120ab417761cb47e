using PureHDF.Filters;

namespace Evlume.IO.Hdf5.Filters;

/// <summary>A filter that HDF5 itself needs a plug-in for. Evlume decodes it and never writes it.</summary>
internal sealed class DecodingFilter(ushort id, string name, DecodingFilter.Decoder decode) : IH5Filter
{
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

    public Memory<byte> Filter(FilterInfo info)
    {
        byte[] plain = new byte[info.ChunkSize];
        decode(info.Buffer, plain);
        return plain;
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
        throw new NotSupportedException($"The {name} filter only decodes.");
}
