using System.Numerics;
using System.Runtime.InteropServices;
using Evlume.IO.Binary;
using Evlume.IO.Detection;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace Evlume.IO.Hdf5;

/// <summary>One data set, read in pieces and converted from its stored type, which PureHDF would silently reinterpret.</summary>
internal sealed class Hdf5Array
{
    private readonly Hdf5Input _file;
    private readonly NativeDataset _dataset;
    private readonly H5DatasetAccess _access;
    private byte[] _bytes = [];

    public Hdf5Array(Hdf5Input file, string name, NativeDataset dataset)
    {
        (_file, Name, _dataset) = (file, name, dataset);
        Shape = [.. dataset.Space.Dimensions.Select(length => checked((long)length))];
        Length = Shape.Aggregate(1L, (product, length) => checked(product * length));
        if (dataset.Layout.Class != H5DataLayoutClass.Chunked)
            return;

        // The cache holds the chunks that one row touches, so that reading row after row decodes each chunk once.
        ulong[] chunk = dataset.Layout.Chunks;
        double chunkBytes = chunk.Aggregate((double)dataset.Type.Size, (product, length) => product * length);
        if (chunkBytes > Limits.PacketBytes)
            throw Invalid($"has chunks of over {Limits.PacketBytes >> 20} MiB: repack it with smaller ones");
        double across = Shape.Zip(chunk).Skip(1).Aggregate(1.0, (product, axis) => product * Math.Ceiling((double)axis.First / axis.Second));
        int slots = (int)Math.Clamp(across, 1, Math.Min(Limits.PacketBytes / chunkBytes, 1 << 16));
        _access = new(ChunkCache: new SimpleReadingChunkCache(slots, (ulong)(slots * chunkBytes)));
    }

    public string Name { get; }

    /// <summary>The length of each axis, slowest first; none for a scalar.</summary>
    public long[] Shape { get; }

    /// <summary>How many items it holds.</summary>
    public long Length { get; }

    public IH5DataType ItemType => _dataset.Type;

    public StoredNumber Type => TypeOf(ItemType) ?? throw Invalid("does not hold numbers: export it again as a numeric array");

    public static StoredNumber? TypeOf(IH5DataType type) => type switch
    {
        { Class: H5DataTypeClass.FixedPoint, Size: 1 or 2 or 4 or 8 } => new(type.FixedPoint.IsSigned ? 'i' : 'u', type.Size),
        { Class: H5DataTypeClass.FloatingPoint, Size: 2 or 4 or 8 } => new('f', type.Size),
        { Class: H5DataTypeClass.BitField, Size: 1 } => new('u', 1),
        { Class: H5DataTypeClass.Enumerated } => TypeOf(type.Enumeration.BaseType),
        _ => null,
    };

    /// <summary>The size of the image whose axes are rows, columns and perhaps channels, from an axis on.</summary>
    public (int Width, int Height, int Channels) ImageShape(int firstAxis)
    {
        long[] axes = [.. Shape.Skip(firstAxis)];
        if (axes is not ([> 0, > 0] or [> 0, > 0, 1 or 3 or 4]))
            throw Invalid($"has the shape ({string.Join(", ", Shape)}): store images as rows, columns and 1, 3 or 4 channels");
        if ((double)axes[0] * axes[1] > Limits.ImagePixels)
            throw Invalid($"holds images of {axes[1]}x{axes[0]}, past the limit of {Limits.ImagePixels} pixels: scale them down");
        return ((int)axes[1], (int)axes[0], axes.Length == 3 ? (int)axes[2] : 1);
    }

    /// <summary>Reads a small data set whole.</summary>
    public T[] ReadAll<T>() where T : INumberBase<T>
    {
        RequireSmall();
        var values = new T[Length];
        Read<T>(new long[Shape.Length], Shape, values);
        return values;
    }

    public NativeObjectReference1[] ReadReferences()
    {
        RequireSmall();
        return _file.Guard(Name, () => _dataset.Read<NativeObjectReference1[]>());
    }

    /// <summary>Reads a range of the first axis.</summary>
    public void ReadRows<T>(long first, long count, Span<T> destination) where T : INumberBase<T> =>
        Read([first, .. new long[Shape.Length - 1]], [count, .. Shape[1..]], destination);

    /// <summary>Reads the box that has a corner and a size, which must fill the destination.</summary>
    public void Read<T>(long[] corner, long[] size, Span<T> destination) where T : INumberBase<T> =>
        Type.Convert(ReadBytes(corner, size), destination);

    /// <summary>The items of a box as they are stored, valid until the next read.</summary>
    public ReadOnlySpan<byte> ReadBytes(long[] corner, long[] size)
    {
        int byteCount = checked((int)size.Aggregate((long)ItemType.Size, (product, length) => product * length));
        if (byteCount > _bytes.Length)
            _bytes = new byte[byteCount];
        var bytes = _bytes.AsSpan(0, byteCount);
        if (bytes.IsEmpty)
            return bytes;
        try
        {
            var box = Shape.Length == 0 ? null
                : new HyperslabSelection(Shape.Length, [.. corner.Select(at => (ulong)at)], [.. size.Select(length => (ulong)length)]);
            // Read as bytes, big-endian numbers would pass unnoticed; read at their own width, they are refused.
            switch (TypeOf(ItemType)?.Size)
            {
                case 2: _dataset.Read(_access, MemoryMarshal.Cast<byte, ushort>(bytes), box); break;
                case 4: _dataset.Read(_access, MemoryMarshal.Cast<byte, uint>(bytes), box); break;
                case 8: _dataset.Read(_access, MemoryMarshal.Cast<byte, ulong>(bytes), box); break;
                default: _dataset.Read(_access, bytes, box); break;
            }
            return bytes;
        }
        catch (Exception error) when (error is not EvlumeException)
        {
            throw _file.Unreadable(Name, error);
        }
    }

    public EvlumeException Invalid(string fault) => new($"{Name} in {_file.Path} {fault}.");

    private void RequireSmall()
    {
        if (Length > Limits.PacketBytes / sizeof(double))
            throw Invalid($"has {Length} items, past the limit of {Limits.PacketBytes / sizeof(double)} for a list: split the recording");
    }
}
