using Evlume.IO.Tables;
using PureHDF;

namespace Evlume.IO.Hdf5;

/// <summary>
/// Columns of numbers in an HDF5 file: data sets of their own, the members of a compound, or a matrix either way round.
/// </summary>
internal sealed class Hdf5Table : INumericTable
{
    private readonly string _path;
    private readonly IReadOnlyList<Column> _columns;

    private Hdf5Table(Hdf5Input file, IReadOnlyList<Column> columns)
    {
        (_path, _columns) = (file.Path, columns);
        var arrays = columns.DistinctBy(column => column.Dataset)
            .Select(column => (Array: file.Array(column.Dataset, column.RowAxis), column.RowAxis)).ToList();
        if (arrays.DistinctBy(each => each.Array.Shape[each.RowAxis]).Count() > 1)
        {
            string lengths = string.Join(", ", arrays.Select(each => $"{each.Array.Name} has {each.Array.Shape[each.RowAxis]}"));
            throw new EvlumeException($"The columns of {file.Path} differ in length ({lengths}): export it again, whole.");
        }
        Rows = arrays.Min(each => each.Array.CountWholeRows());
        ColumnNames = [.. columns.Select(column => column.Name)];
    }

    public string Name => _path;

    public IReadOnlyList<string?> ColumnNames { get; }

    public long Rows { get; }

    /// <summary>A data set for each column, shaped (N), (N, 1) or (1, N).</summary>
    public static Hdf5Table OfVectors(Hdf5Input file, IEnumerable<string> datasets) => new(file,
    [
        .. datasets.Select(name => file.Array(name)).Select(array => array.Shape is [_] or [_, 1] or [1, _]
            ? new Column(array.Name.Split('/')[^1], array.Name, array.Shape is [1, not 1] ? 1 : 0, array.Type, 0, array.Type.Size)
            : throw array.Invalid("is not a list: store each of t, x, y and p along one axis")),
    ]);

    /// <summary>One data set of records, or a matrix whose rows are along an axis.</summary>
    public static Hdf5Table Of(Hdf5Input file, string dataset, int rowAxis = 0)
    {
        var array = file.Array(dataset);
        if (array is { ItemType.Class: H5DataTypeClass.Compound, Shape: [_] })
        {
            int size = array.ItemType.Size;
            var members = file.Guard(dataset, () => array.ItemType.Compound.Members
                .Where(member => Hdf5Array.TypeOf(member.Type) is not null)
                .Select(member => new Column(member.Name, dataset, 0, Hdf5Array.TypeOf(member.Type)!.Value, member.Offset, size))
                .ToList());
            return members.Count > 0 && members.All(member => member.Offset >= 0 && member.Offset <= size - member.Type.Size)
                ? new(file, members)
                : throw array.Invalid("has no numbers inside its records: export it again");
        }
        if (array.Shape.Length != 2 || array.Shape[1 - rowAxis] is < 1 or > StoredTable.MostColumns)
            throw array.Invalid($"has the shape ({string.Join(", ", array.Shape)}): store a row of a few numbers for each event");
        var (type, count) = (array.Type, (int)array.Shape[1 - rowAxis]);
        int stride = (rowAxis == 0 ? count : 1) * type.Size;
        return new(
            file, [.. Enumerable.Range(0, count).Select(i => new Column(null, dataset, rowAxis, type, i * type.Size, stride))]);
    }

    public ITableReader OpenReader() => new Reader(new(_path), _columns);

    /// <summary>
    /// In a block of rows, the column starts at its offset; when the rows are the last axis, at that for each row.
    /// </summary>
    private sealed record Column(string? Name, string Dataset, int RowAxis, NumberType Type, int Offset, int Stride);

    private sealed class Reader(Hdf5Input file, IReadOnlyList<Column> columns) : ITableReader
    {
        private readonly Dictionary<string, (Hdf5Array Array, (long, int) Rows, ReadOnlyMemory<byte> Bytes)> _blocks = [];

        public NumberRun Read(int column, long firstRow, int rows)
        {
            var (_, dataset, rowAxis, type, offset, stride) = columns[column];
            if (!_blocks.TryGetValue(dataset, out var block) || block.Rows != (firstRow, rows))
            {
                var array = block.Array ?? file.Array(dataset, rowAxis);
                _blocks[dataset] = block = (array, (firstRow, rows), array.ReadRowBytes(firstRow, rows));
            }
            return new(block.Bytes[(rowAxis == 0 ? offset : offset * rows)..], type, stride);
        }

        public void Dispose() => file.Dispose();
    }
}
