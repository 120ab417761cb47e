using System.Runtime.InteropServices;

namespace Evlume.IO.Tables;

/// <summary>Tables with the same columns, one below the other. Their number types may differ.</summary>
internal sealed class ChainedTable : INumericTable
{
    private readonly INumericTable[] _parts;
    private readonly long[] _starts;

    public ChainedTable(string name, IReadOnlyList<INumericTable> parts)
    {
        (Name, _parts) = (name, [.. parts.Where(part => part.Rows > 0)]);
        ColumnNames = _parts.FirstOrDefault(parts[0]).ColumnNames;
        if (_parts.FirstOrDefault(part => !part.ColumnNames.SequenceEqual(ColumnNames)) is { } odd)
            throw new EvlumeException($"{odd.Name} has other columns than {_parts[0].Name}: make the files alike, or move it away.");
        _starts = new long[_parts.Length + 1];
        for (int i = 0; i < _parts.Length; i++)
            _starts[i + 1] = _starts[i] + _parts[i].Rows;
    }

    public string Name { get; }

    public IReadOnlyList<string?> ColumnNames { get; }

    public long Rows => _starts[^1];

    /// <summary>Among many parts, each is short enough to decode from its start.</summary>
    public bool CanSeek => _parts.Length > 256 || _parts.All(part => part.CanSeek);

    public ITableReader OpenReader() => new Reader(this);

    private sealed class Reader(ChainedTable table) : ITableReader
    {
        // Each column walks the parts by itself, since a block is asked for column by column.
        private readonly (int Part, ITableReader? Reader, byte[]? Values)[] _columns =
            new (int, ITableReader?, byte[]?)[table.ColumnNames.Count];

        public NumberRun Read(int column, long firstRow, int rows)
        {
            byte[] values = _columns[column].Values ??= new byte[ITableReader.BlockRows * 8];
            var wholes = MemoryMarshal.Cast<byte, long>(values.AsSpan());
            var reals = MemoryMarshal.Cast<byte, double>(values.AsSpan());
            bool isFloat = false;
            for (int done = 0, count; done < rows; done += count)
            {
                int part = Array.BinarySearch(table._starts, firstRow + done);
                part = part < 0 ? ~part - 1 : part;
                count = (int)Math.Min(rows - done, table._starts[part + 1] - firstRow - done);
                var run = Part(column, part).Read(column, firstRow + done - table._starts[part], count);
                if (count == rows)
                    return run;
                for (int i = 0; !isFloat && run.Type.Kind == NumberKind.Float && i < done; i++)
                    reals[i] = wholes[i];
                isFloat |= run.Type.Kind == NumberKind.Float;
                if (isFloat)
                    run.CopyTo(reals.Slice(done, count));
                else
                    run.CopyTo(wholes.Slice(done, count));
            }
            return new(values, isFloat ? NumberType.Of<double>() : NumberType.Of<long>());
        }

        public void Dispose()
        {
            foreach (var column in _columns)
                column.Reader?.Dispose();
        }

        private ITableReader Part(int column, int part)
        {
            ref var state = ref _columns[column];
            if (state.Reader is null || state.Part != part)
            {
                state.Reader?.Dispose();
                (state.Part, state.Reader) = (part, table._parts[part].OpenReader());
            }
            return state.Reader;
        }
    }
}
