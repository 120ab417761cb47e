using Evlume.IO.Binary;
using Evlume.IO.Detection;
using Evlume.IO.Tables;

namespace Evlume.IO.Mat;

/// <summary>MATLAB files: the paper's layout, EDI's, or events alone under names that say what they are.</summary>
internal sealed class MatFormat : IRecordingFormat
{
    public bool Recognises(Probe probe) => MatFile.Recognises(probe);

    public RawRecording Open(Probe probe, ReadOptions options)
    {
        using var file = MatFile.Open(probe.Path);
        if (file.IsCut)
            options.Notify?.Invoke(Damage.CutOff(probe.Path));
        return PaperLayout.Describes(file) ? PaperLayout.Open(file, options)
            : EdiLayout.FindRoot(file) is { } root ? EdiLayout.Open(file, root, options)
            : new TableRecording($"MAT {file.Version}", FindEvents(file, options), options);
    }

    /// <summary>Both layouts count pixels from 1, but others write them from 0, which shows in the first events.</summary>
    /// <param name="table">Columns t, x, y and p.</param>
    /// <param name="options">The user's, which settle it.</param>
    /// <param name="advice">What to add to the notice.</param>
    public static int OriginOf(INumericTable table, ReadOptions options, string advice)
    {
        const int RowsToLookAt = 1 << 18;
        if (options.Origin is { } told)
            return told;
        var columns = (options.Columns is { } order ? ColumnRoles.Parse(order) : null) ?? new(0, 1, 2, 3);
        using var reader = table.OpenReader();
        var block = new double[ITableReader.BlockRows];
        long rows = Math.Min(table.Rows, RowsToLookAt), zeros = 0;
        for (long row = 0; row < rows; row += block.Length)
        {
            var values = block.AsSpan(0, (int)Math.Min(block.Length, rows - row));
            foreach (int column in new[] { columns.X, columns.Y }.Where(column => column < table.ColumnNames.Count))
            {
                reader.Read(column, row, values.Length).CopyTo(values);
                zeros += values.Count(0.0);
            }
        }

        // A stray or two is dropped later, and must not move every other event.
        if (zeros <= rows / 20_000)
            return 1;
        options.Notify?.Invoke($"{table.Name}: the coordinates start at 0, where this layout's start at 1 {advice}.");
        return 0;
    }

    private static INumericTable FindEvents(MatFile file, ReadOptions options)
    {
        var arrays = file.Names.Select(file.Find).OfType<MatArray>().ToList();
        var places = new List<(string Name, Func<INumericTable> Open)>();
        var named = arrays.Where(array => array.Name.Contains("event", StringComparison.OrdinalIgnoreCase));
        foreach (var matrix in named.Where(array => array.Shape is [_, 4] or [4, _]))
            places.Add((matrix.Name, () => file.Table(matrix, rowAxis: matrix.Shape[1] == 4 ? 0 : 1)));
        var vectors = arrays.Where(array => array.Shape is [_, 1] or [1, _] && ColumnRoles.RoleOf(Field(array)) is not null);
        foreach (var fields in vectors.GroupBy(array => array.Name[..^Field(array).Length].TrimEnd('.')))
        {
            if (ColumnRoles.ByName(fields.Select(Field)) is not null)
                places.Add((fields.Key == "" ? "x" : fields.Key, () => file.Table([.. fields])));
        }
        string held = string.Join(", ", file.Names.Take(20).DefaultIfEmpty("nothing"));
        return places.Count > 0 ? Choice.Camera(file.Path, places, place => place.Name, options.Camera).Open()
            : throw new EvlumeException(
                $"{file.Path} has no events that Evlume can find (it holds {held}): save them as an Nx4 matrix called events.");

        static string Field(MatArray array) => array.Name.Split('.')[^1];
    }
}
