using Evlume.IO.Tables;

namespace Evlume.IO.Hdf5.Layouts;

internal static class TriggerTable
{
    /// <summary>Streams the triggers in three named columns of a table. Times are in microseconds.</summary>
    public static IEnumerable<Trigger> Read(INumericTable table, string time, string channel, string level)
    {
        using var reader = table.OpenReader();
        for (long row = 0; row < table.Rows; row += ITableReader.BlockRows)
        {
            long[] times = Block(time, row), channels = Block(channel, row), levels = Block(level, row);
            for (int i = 0; i < times.Length; i++)
                yield return new(times[i], (int)channels[i], levels[i] > 0);
        }

        long[] Block(string name, long firstRow)
        {
            int column = table.ColumnNames.ToList().IndexOf(name);
            if (column < 0)
                throw new EvlumeException($"The triggers in {table.Name} lack their column \"{name}\": export it again.");
            long[] values = new long[Math.Min(ITableReader.BlockRows, table.Rows - firstRow)];
            reader.Read(column, firstRow, values.Length).CopyTo<long>(values);
            return values;
        }
    }
}
