using Evlume.IO.Text;

namespace Evlume.IO.Tables;

/// <summary>The events in a table of numbers, whatever its types, column order, units and coordinates.</summary>
internal sealed class TableEvents
{
    // Events a little out of order must not be lost to a seek.
    private const int SeekMargin = 1 << 16;

    private readonly INumericTable _table;
    private readonly Lazy<bool> _seekable;

    /// <summary>Infers from the first rows whatever the conventions and the options leave open, and gives notice of it.</summary>
    public TableEvents(INumericTable table, EventConventions conventions, ReadOptions options)
    {
        _table = table;
        var blocks = ReadAll().Take(TableSample.Length / ITableReader.BlockRows).ToList();
        double[][] first = [.. table.ColumnNames.Select((_, column) => blocks.SelectMany(block => block[column]).ToArray())];
        Layout = new LayoutInference(new(table.Name, table.ColumnNames, first, table.Rows, ReadAll), conventions, options).Infer();
        _seekable = new(() => table.CanSeek && table.Rows > SeekMargin && RisesThroughout());
    }

    public EventLayout Layout { get; }

    /// <summary>True when a few rows, spread over a long table, are out of time order.</summary>
    public bool ShowsTimeJumps => _table.CanSeek && _table.Rows > SeekMargin && !_seekable.Value;

    /// <summary>The events in stored order. Some of those before <paramref name="fromUs"/> may be left out.</summary>
    public IEventReader Read(long fromUs)
    {
        long start = fromUs > -TimeUnits.LimitUs && _seekable.Value ? RowShortlyBefore(fromUs) : 0;
        return new TableEventReader(_table, Layout, start);
    }

    private IEnumerable<double[][]> ReadAll()
    {
        using var reader = _table.OpenReader();
        double[][] block = [];
        for (long row = 0; row < _table.Rows; row += ITableReader.BlockRows)
        {
            int rows = (int)Math.Min(ITableReader.BlockRows, _table.Rows - row);
            // The sample's blocks are kept, so only later ones share their memory.
            if (row <= TableSample.Length || rows < ITableReader.BlockRows)
                block = [.. _table.ColumnNames.Select(_ => new double[rows])];
            for (int column = 0; column < block.Length; column++)
                reader.Read(column, row, rows).CopyTo<double>(block[column]);
            yield return block;
        }
    }

    private bool RisesThroughout()
    {
        const int Places = 32;
        using var reader = _table.OpenReader();
        double[] times = [.. Enumerable.Range(0, Places + 1).Select(place => TimeUs(reader, (_table.Rows - 1) * place / Places))];
        return ColumnRoles.Steps(times).Falls == 0;
    }

    private long RowShortlyBefore(long timeUs)
    {
        using var reader = _table.OpenReader();
        long low = 0, high = _table.Rows;
        while (high - low > ITableReader.BlockRows)
        {
            long middle = (low + high) / 2;
            (low, high) = TimeUs(reader, middle) < timeUs - 1.0 ? (middle, high) : (low, middle);
        }
        return Math.Max(0, low - SeekMargin);
    }

    private double TimeUs(ITableReader reader, long row)
    {
        double time = 0;
        reader.Read(Layout.Columns.Time, row, 1).CopyTo(new Span<double>(ref time));
        return time * Layout.Unit.InMicroseconds() + Layout.OffsetUs;
    }
}
