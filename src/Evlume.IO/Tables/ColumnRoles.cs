using Evlume.IO.Text;

namespace Evlume.IO.Tables;

/// <summary>Finds time, x, y and polarity among a table's columns.</summary>
internal static class ColumnRoles
{
    private const string Cure = "pass --columns with their order, such as --columns t,x,y,p";

    /// <summary>'t', 'x', 'y' or 'p' for a name such as "timestamp_us", "xs" or "Polarity"; otherwise null.</summary>
    public static char? RoleOf(string? name)
    {
        var roles = Headings.Words(name).Select(word => word switch
        {
            "t" or "ts" or "time" or "times" or "timestamp" or "timestamps" or "stamp" => 't',
            "x" or "xs" or "col" or "column" => 'x',
            "y" or "ys" or "row" => 'y',
            "p" or "ps" or "pol" or "polarity" or "polarities" or "on" or "sign" => 'p',
            _ => (char?)null,
        }).OfType<char>().Distinct().ToList();
        return roles is [var role] ? role : null;
    }

    /// <summary>The columns by name, when the names give each part exactly once.</summary>
    public static EventColumns? ByName(IEnumerable<string?> names)
    {
        string roles = string.Concat(names.Select(name => RoleOf(name) ?? '-'));
        return "txyp".All(role => roles.Count(role.Equals) == 1)
            ? new(roles.IndexOf('t'), roles.IndexOf('x'), roles.IndexOf('y'), roles.IndexOf('p'))
            : null;
    }

    /// <summary>Reads an order such as "x,y,p,t" or "xypt".</summary>
    public static EventColumns? Parse(string order) =>
        ByName(order.AsSpan().ContainsAny(',', ' ')
            ? order.Split(order.Contains(',') ? ',' : ' ')
            : order.Select(letter => $"{letter}"));

    public static EventColumns Told(string order, int columns, string table)
    {
        var told = Parse(order) ?? throw new EvlumeException($"{TextRow.Quote(order)} must name each of t, x, y and p once: {Cure}.");
        return new[] { told.Time, told.X, told.Y, told.Polarity }.Max() < columns ? told
            : throw new EvlumeException($"{table} has {columns} columns, too few for {order}: {Cure}.");
    }

    /// <summary>Tells the columns apart by their values. Of the two coordinates, the first is taken for x.</summary>
    public static EventColumns ByValue(double[][] sample, string table)
    {
        var open = Enumerable.Range(0, sample.Length).ToList();
        if (open.Count > 4 && sample[0].Index().All(row => row.Item == row.Index + sample[0][0]) && sample[0][0] is 0 or 1)
            open.RemoveAt(0);
        open = [.. open.Take(4)];

        // A coordinate can look like a polarity too, where a file in pixel order has only reached its second row.
        var twoValued =
            open.Where(column => sample[column].Count(value => !EventLayout.IsPolarity(value)) <= sample[column].Length / 100)
            .Where(column => sample[column].All(double.IsInteger)).ToList();
        if (twoValued.Count == 0)
        {
            throw new EvlumeException(
                $"{table} has no column of polarities, which must be 0 or 1, -1 or 1, or true or false. Mend the file, or {Cure}.");
        }
        int polarity = twoValued.MaxBy(column => (Steps(sample[column]).Falls, column));
        open.Remove(polarity);
        if (polarity == 0 && sample.Length > 4 && Steps(sample[0]).Falls == 0)
            throw new EvlumeException($"{table} may use commas both between columns and within times: use decimal points, or {Cure}.");

        int time = Only(column => sample[column].Count(value => value > ushort.MaxValue) > sample[column].Length / 2)
            ?? Only(column => !sample[column].All(double.IsInteger))
            ?? Only(column => sample[column].Max() > ushort.MaxValue)
            ?? Rising(sample, open)
            ?? throw new EvlumeException($"{table} does not show which column is the time: {Cure}.");
        open.Remove(time);
        return new(time, open[0], open[1], polarity);

        int? Only(Func<int, bool> test) => open.Where(test).ToList() is [var column] ? column : null;
    }

    public static (int Rises, int Falls) Steps(double[] values)
    {
        int rises = 0, falls = 0;
        for (int i = 1; i < values.Length; i++)
        {
            rises += values[i] > values[i - 1] ? 1 : 0;
            falls += values[i] < values[i - 1] ? 1 : 0;
        }
        return (rises, falls);
    }

    private static int? Rising(double[][] sample, List<int> open)
    {
        var rising = open.Where(column => Steps(sample[column]) is var (rises, falls) && 2 * falls <= rises).ToList();
        if (rising.Count == 0)
            return null;
        // In a handful of rows any column may rise by chance, and the time usually comes first.
        if (sample[0].Length < 16 && rising[0] == open[0] && Steps(sample[open[0]]).Falls == 0
            && rising.All(column => sample[column].Max() < 2048))
            return open[0];
        return rising.MaxBy(column => sample[column].Max());
    }
}
