using Evlume.IO;
using Evlume.IO.Text;
using Evlume.Lab.Simulation;

namespace Evlume.Cli.Simulation;

/// <summary>
/// A camera path as a table with the columns t, x, y and optionally scale and roll: in that order, or under those headings.
/// </summary>
internal static class CameraPathFile
{
    private const string Form = "'t x y [scale [roll]]'";

    private static readonly string[] Columns = ["t", "x", "y", "scale", "roll"];

    /// <summary>The path, which starts at the first row's time, and how long it lasts.</summary>
    public static (CameraPath Path, long DurationUs) Read(string path, Raster photo, double defaultScale)
    {
        // Any two numbers make a row, so that a first row with a mistyped time does not pass for a title.
        var table = TextTable.Read(path, isRow: row => row.Fields.Count(TextDialect.IsNumber) >= 2);
        if (table.Rows.Count < 2)
            throw new EvlumeException($"{path} is not a camera path: write two or more rows of {Form}.");
        var (at, unit) = Locate(table, path);
        long startUs = table.Rows[0].TimeUs(at[0], unit), lastUs = -1;
        var (seconds, poses) = (new double[table.Rows.Count], new Pose[table.Rows.Count]);
        foreach (var (index, row) in table.Rows.Index())
        {
            if (Enumerable.Range(0, row.Fields.Count).Except(at).Any(row.IsNumber))
                throw row.Fault($"{TextRow.Quote(row.Text)} has a number in an unknown column; write {Form}, alike in every row.");
            long timeUs = row.TimeUs(at[0], unit) - startUs;
            if (timeUs <= lastUs)
                throw row.Fault("the time does not rise; sort the rows and give each its own time.");
            var pose = new Pose(
                row.Number(at[1]), row.Number(at[2]),
                at[3] < 0 ? defaultScale : row.Number(at[3]), at[4] < 0 ? 0 : row.Number(at[4]));
            if (!IsNear(pose, photo))
                throw row.Fault(
                    $"the view is far from the {photo.Width}x{photo.Height} photograph; give its pixels, and a scale above 0.");
            (seconds[index], poses[index], lastUs) = (timeUs * 1e-6, pose, timeUs);
        }
        return (CameraPaths.Through(seconds, poses), lastUs);
    }

    private static bool IsNear(Pose pose, Raster photo) =>
        Math.Abs(pose.X) <= 10 * photo.Width && Math.Abs(pose.Y) <= 10 * photo.Height
        && pose is { Scale: >= 0.001 and <= 1000, RollDegrees: >= -1e6 and <= 1e6 };

    // Each column's place, or -1, and the unit of the times.
    private static (int[] At, TimeUnit Unit) Locate(TextTable table, string path)
    {
        var headings = table.Preamble.Select(line => table.Dialect.Split(line.TrimStart('#', ' '))).Append([.. table.Headings])
            .LastOrDefault(fields => fields.Any(field => Role(field) == "x") && fields.Any(field => Role(field) == "y"));
        int given = Math.Max(3, table.Rows[0].Fields.Count);
        if (headings is null)
            return ([.. Columns.Select((_, index) => index < given ? index : -1)], TimeUnit.Seconds);
        int[] at = [.. Columns.Select(column => Array.FindIndex(headings, heading => Role(heading) == column))];
        return at[0] >= 0
            ? (at, TimeUnits.NamedIn(headings[at[0]]) ?? TimeUnit.Seconds)
            : throw new EvlumeException($"{path} has no column headed t or time: write {Form}.");
    }

    private static string Role(string heading) => Headings.Words(heading).FirstOrDefault("") switch
    {
        "time" or "timestamp" or "seconds" => "t",
        var word => word,
    };
}
