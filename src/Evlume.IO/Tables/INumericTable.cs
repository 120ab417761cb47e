namespace Evlume.IO.Tables;

/// <summary>Stored columns of numbers, all of one length.</summary>
internal interface INumericTable
{
    /// <summary>What messages call the table.</summary>
    string Name { get; }

    /// <summary>One entry a column: its name, or null.</summary>
    IReadOnlyList<string?> ColumnNames { get; }

    long Rows { get; }

    /// <summary>False when reaching a row means decoding all those before it.</summary>
    bool CanSeek => true;

    /// <summary>Starts an independent cursor, which may run on its own thread.</summary>
    ITableReader OpenReader();
}

/// <summary>Reads blocks of a table's columns. Nearly always each block follows the one before.</summary>
internal interface ITableReader : IDisposable
{
    /// <summary>The most rows that are asked for at once.</summary>
    const int BlockRows = 1 << 14;

    /// <summary>Exactly these rows of one column, valid until other rows are asked for.</summary>
    NumberRun Read(int column, long firstRow, int rows);
}
