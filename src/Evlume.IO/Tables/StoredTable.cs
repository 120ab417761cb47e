namespace Evlume.IO.Tables;

/// <summary>Where a column's numbers lie among a source's bytes.</summary>
/// <param name="Name">The column's name, if it has one.</param>
/// <param name="Source">The bytes.</param>
/// <param name="Type">How each number is stored.</param>
/// <param name="Start">The offset of the first record.</param>
/// <param name="Stride">The bytes of a record: the number's own size, unless other columns lie between.</param>
/// <param name="Offset">Where in a record the number is.</param>
internal sealed record StoredColumn(string? Name, ByteSource Source, NumberType Type, long Start, int Stride, int Offset = 0);

/// <summary>A table of plain numbers in one or more sources. Columns that share their records are read once.</summary>
internal sealed class StoredTable(string name, IReadOnlyList<StoredColumn> columns, long rows) : INumericTable
{
    /// <summary>The most bytes in one row's record.</summary>
    public const int LongestRecord = 1 << 10;

    /// <summary>The most columns in a table of events.</summary>
    public const int MostColumns = 32;

    public string Name => name;

    public IReadOnlyList<string?> ColumnNames { get; } = [.. columns.Select(column => column.Name)];

    public long Rows => rows;

    public bool CanSeek => columns.All(column => column.Source.CanSeek);

    public ITableReader OpenReader() => new Reader(columns);

    private sealed class Reader(IReadOnlyList<StoredColumn> columns) : ITableReader
    {
        private readonly Dictionary<(ByteSource, long), ByteCursor> _cursors = [];

        public NumberRun Read(int column, long firstRow, int rows)
        {
            var (_, source, type, start, stride, offset) = columns[column];
            if (!_cursors.TryGetValue((source, start), out var cursor))
                _cursors[(source, start)] = cursor = new(source);
            return new(cursor.Read(start + firstRow * stride, rows * stride)[offset..], type, stride);
        }

        public void Dispose()
        {
            foreach (var cursor in _cursors.Values)
                cursor.Dispose();
        }
    }
}
