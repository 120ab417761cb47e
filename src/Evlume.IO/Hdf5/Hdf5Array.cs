using System.Numerics;
using Evlume.IO.Detection;
using Evlume.IO.Tables;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace Evlume.IO.Hdf5;

/// <summary>One data set, read in pieces and converted from its stored type, which PureHDF would silently reinterpret.</summary>
internal sealed class Hdf5Array
{
    /// <summary>Room for the small chunks that one block of rows spans.</summary>
    private const int BlockCacheBytes = 1 << 20;

    private readonly Hdf5Input _file;
    private readonly NativeDataset _dataset;
    private readonly ChunkedBoxes? _chunks;
    private readonly NumberType? _type;
    private readonly int _rowAxis;
    private byte[] _bytes = [];

    /// <summary>Wraps a data set whose rows are counted along an axis.</summary>
    public Hdf5Array(Hdf5Input file, string name, NativeDataset dataset, int rowAxis)
    {
        (_file, Name, _dataset, _rowAxis, _type) = (file, name, dataset, rowAxis, TypeOf(dataset.Type));
        Shape = [.. dataset.Space.Dimensions.Select(length => checked((long)length))];
        Length = Shape.Aggregate(1L, (product, length) => checked(product * length));
        if (dataset.Layout.Class != H5DataLayoutClass.Chunked)
            return;

        // The cache holds the chunks that one row touches, so that reading row after row decodes each chunk once.
        ulong[] chunk = dataset.Layout.Chunks;
        double chunkBytes = chunk.Aggregate((double)dataset.Type.Size, (product, length) => product * length);
        if (chunkBytes > Limits.PacketBytes)
            throw Invalid($"has chunks of over {Limits.PacketBytes >> 20} MiB: repack it with smaller ones");
        double across = chunk.Select((length, axis) => axis == rowAxis ? 1 : Math.Ceiling((double)Shape[axis] / length))
            .Aggregate(1.0, (product, count) => product * count);
        double bytes = Math.Min(2 * across * chunkBytes + BlockCacheBytes, Limits.PacketBytes);
        long[] oneItem = [.. chunk.Select(_ => 1L)];
        byte[] item = new byte[ItemType.Size];
        int capacity = (int)Math.Min(bytes / chunkBytes, 1 << 20);
        _chunks = new([.. chunk.Select(length => (long)length)], item.Length, capacity, place => Select(place, oneItem, item))
        {
            IsShuffled = dataset.IsShuffled(),
        };
    }

    public string Name { get; }

    /// <summary>The length of each axis, slowest first; none for a scalar.</summary>
    public long[] Shape { get; }

    /// <summary>How many items it holds.</summary>
    public long Length { get; }

    public IH5DataType ItemType => _dataset.Type;

    public NumberType Type => _type ?? throw Invalid("does not hold numbers: export it again as a numeric array");

    public static NumberType? TypeOf(IH5DataType type) => type switch
    {
        { Class: H5DataTypeClass.FixedPoint, Size: 1 or 2 or 4 or 8 } =>
            new(type.FixedPoint.IsSigned ? NumberKind.Signed : NumberKind.Unsigned, type.Size, type.IsBigEndian()),
        { Class: H5DataTypeClass.FloatingPoint, Size: 2 or 4 or 8 } => new(NumberKind.Float, type.Size, type.IsBigEndian()),
        { Class: H5DataTypeClass.BitField, Size: 1 } => new(NumberKind.Unsigned, 1),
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

    /// <summary>How many rows can be read: all, unless the file is cut short.</summary>
    public long CountWholeRows()
    {
        long whole = 0, broken = Shape[_rowAxis] + 1;
        for (long rows = broken - 1; _file.IsCut && whole + 1 < broken; rows = (whole + broken) / 2)
        {
            try
            {
                ReadRowBytes(rows - 1, 1);
                whole = rows;
            }
            catch (EvlumeException) when (rows > 1)
            {
                broken = rows;
            }
        }
        return broken - 1;
    }

    /// <summary>Reads a small data set whole.</summary>
    public T[] ReadAll<T>() where T : unmanaged, INumberBase<T>
    {
        RequireSmall();
        var values = new T[Length];
        ReadWhole().CopyTo<T>(values);
        return values;
    }

    public NativeObjectReference1[] ReadReferences()
    {
        RequireSmall();
        return _file.Guard(Name, () => _dataset.Read<NativeObjectReference1[]>());
    }

    /// <summary>Every number, valid until the next read.</summary>
    public NumberRun ReadWhole() => new(ReadBytes(new long[Shape.Length], Shape), Type);

    /// <summary>The numbers of a range of rows, in the data set's own order, valid until the next read.</summary>
    public NumberRun ReadRows(long first, long count) => new(ReadRowBytes(first, count), Type);

    public ReadOnlyMemory<byte> ReadRowBytes(long first, long count)
    {
        long[] corner = new long[Shape.Length], size = [.. Shape];
        (corner[_rowAxis], size[_rowAxis]) = (first, count);
        return ReadBytes(corner, size);
    }

    public EvlumeException Invalid(string fault) => new($"{Name} in {_file.Path} {fault}.");

    private ReadOnlyMemory<byte> ReadBytes(long[] corner, long[] size)
    {
        double wanted = size.Aggregate((double)ItemType.Size, (product, length) => product * length);
        int byteCount = wanted <= Limits.PacketBytes ? (int)wanted
            : throw Invalid(
                $"has rows of over {Limits.PacketBytes >> 20} MiB, past the limit: store smaller images or a narrower type");
        if (byteCount > _bytes.Length)
            _bytes = new byte[byteCount];
        var bytes = _bytes.AsSpan(0, byteCount);
        if (bytes.IsEmpty)
            return default;
        try
        {
            if (_chunks is { HasShortRuns: true })
                _chunks.Read(corner, size, bytes);
            else
                Select(corner, size, bytes);
            return _bytes.AsMemory(0, byteCount);
        }
        catch (Exception error) when (error is not EvlumeException)
        {
            throw _file.Unreadable(Name, error);
        }
    }

    private void Select(long[] corner, long[] size, Span<byte> bytes)
    {
        var access = new H5DatasetAccess(ChunkCache: _chunks);
        var box = Shape.Length == 0 ? null
            : new HyperslabSelection(Shape.Length, [.. corner.Select(at => (ulong)at)], [.. size.Select(length => (ulong)length)]);
        _dataset.Read(access, bytes, box);
    }

    private void RequireSmall()
    {
        if (Length > Limits.PacketBytes / sizeof(double))
            throw Invalid(
                $"has {Length} items, past the limit of {Limits.PacketBytes / sizeof(double)} for a list: split the recording");
    }
}
