using System.Globalization;
using Evlume.IO.Binary;
using Evlume.IO.Detection;
using Evlume.IO.Frames;
using Evlume.IO.Sequences;
using Evlume.IO.Tables;
using Evlume.IO.Text;

namespace Evlume.IO.NumPy;

/// <summary>The arrays of a .npy file, a .npz archive or a folder, among which events and perhaps frames are found.</summary>
/// <param name="name">What messages call the whole.</param>
/// <param name="arrays">Each array by its name. Those that are not needed are not opened, and may be anything.</param>
internal sealed class NamedArrays(string name, IReadOnlyDictionary<string, Lazy<NpyArray>> arrays)
{
    private static readonly string[] FrameWords = ["image", "images", "img", "imgs", "frame", "frames"];

    /// <summary>True when three-channel frames are stored blue first.</summary>
    public bool BlueFirst { get; init; }

    public static NamedArrays OfFile(Probe probe) => new(probe.Path, probe.StartsWith(NpyHeader.Magic)
        ? new() { ["events"] = new(() => NpyArray.Open(probe.Path)) }
        : ZipMembers.Of(probe.Path).Where(member => member.Key.EndsWith(".npy", StringComparison.Ordinal))
            .ToDictionary(member => member.Key[..^4], member => new Lazy<NpyArray>(() => NpyArray.Open(member.Value))));

    /// <summary>True for the name of an array that holds both coordinates.</summary>
    public static bool IsPosition(string key) => Headings.Words(key).Any(word => word is "xy" or "xys" or "coords" or "coordinates");

    public RawRecording Open(string format, ReadOptions options)
    {
        RawRecording Events(ReadOptions settled) => new TableRecording(format, EventTable(settled), settled);
        return !Choice.WantsNoFrames(options) && FindFrames(options) is { } frames ? frames.AddTo(Events, options) : Events(options);
    }

    public INumericTable EventTable(ReadOptions options)
    {
        var keys = arrays.Keys.Where(key => !Headings.Words(key).Intersect(FrameWords).Any()).ToList();
        var parts = keys.Where(key => IsPosition(key) || ColumnRoles.RoleOf(key) is not null).ToList();
        if (parts.Count >= 3)
        {
            // A list of the frames' times may be called "timestamps" too, but has another length.
            long rows = parts.Where(key => ColumnRoles.RoleOf(key) != 't').Select(Length).FirstOrDefault();
            var times = parts.Where(key => ColumnRoles.RoleOf(key) == 't').OrderBy(key => (Length(key) != rows, key.Length));
            return Join([.. parts.Except(times.Skip(1)).OrderBy(key => "txyp".IndexOf(ColumnRoles.RoleOf(key) ?? 'x'))], options);
        }
        if (keys.Count >= 4 && keys.All(key => key.StartsWith("arr_", StringComparison.Ordinal)))
            return Join([.. keys.InNaturalOrder()], options);
        var tables = keys.Count == 1
            ? keys
            : [.. keys.Where(key => key == options.Camera || Headings.Words(key).Any(word => word is "events" or "event"))];
        if (tables.Count == 0)
        {
            throw new EvlumeException(
                $"{name} has no events among its arrays ({string.Join(", ", arrays.Keys.Take(20))}): name them t, x, y and p.");
        }
        return Join([Choice.Camera(name, tables, key => key, options.Camera)], options);
    }

    private long Length(string key) =>
        arrays[key].Value.Shape is [1, > 2 and var length] ? length : arrays[key].Value.Shape.ElementAtOrDefault(0);

    private StoredTable Join(List<string> keys, ReadOptions options)
    {
        var parts = keys.Select(key => Columns(key, arrays[key].Value, alone: keys.Count == 1)).ToList();
        if (parts.Any(part => part.Rows != parts[0].Rows))
        {
            var lengths = keys.Zip(parts, (key, part) => $"{key} ({part.Rows})");
            throw new EvlumeException($"{name}: the arrays {string.Join(", ", lengths)} differ in length.");
        }
        List<StoredColumn> columns = [.. parts.SelectMany(part => part.Columns)];
        if (columns.Count > StoredTable.MostColumns || columns.Any(column => column.Stride > StoredTable.LongestRecord))
        {
            throw new EvlumeException(
                $"{name} is past the limits of {StoredTable.MostColumns} columns and {StoredTable.LongestRecord} bytes an event.");
        }
        long rows = parts[0].Rows;
        long whole = columns.Aggregate(rows, (least, column) => Math.Min(least, (column.Source.Length - column.Start) / column.Stride));
        if (whole <= 0 && rows > 0)
            throw new EvlumeException($"{name} is cut off before its first whole event: copy or save it again.");
        if (whole < rows)
            options.Notify?.Invoke($"{name} is cut off: {whole} of its {rows} events are whole, and are used.");
        return new(name, columns, Math.Max(0, whole));
    }

    private static (IEnumerable<StoredColumn> Columns, long Rows) Columns(string key, NpyArray array, bool alone)
    {
        var (source, header) = array;
        StoredColumn Of(NpyField field) => new(field.Name, source, field.Type, header.DataStart, header.ItemSize, field.Offset);
        if (header.Type is not { } type)
            return (header.Fields.Select(Of), header.Items);
        if (!alone && !IsPosition(key))
            return ([new(key, source, type, header.DataStart, type.Size)], header.Items);
        int fewest = alone ? 4 : 2, most = alone ? StoredTable.MostColumns : 2;
        (long rows, long width, bool byRow) = header.Shape switch
        {
            _ when header.Items == 0 => (0, fewest, true),
            [var down, var across] when across >= fewest && across <= most && (down != fewest || across == fewest) =>
                (down, across, !header.FortranOrder),
            [var down, var across] when down >= fewest && down <= most => (across, down, header.FortranOrder),
            _ => throw new EvlumeException(
                $"{source.Name} has shape {array.ShapeText}, but events need (N, {fewest}) or named fields."),
        };
        string? NameOf(int column) => alone ? null : column == 0 ? "x" : "y";
        StoredColumn Column(int column) => byRow
            ? new(NameOf(column), source, type, header.DataStart, (int)width * type.Size, column * type.Size)
            : new(NameOf(column), source, type, header.DataStart + column * rows * type.Size, type.Size);
        return (Enumerable.Range(0, (int)width).Select(Column), rows);
    }

    private SeparateFrames? FindFrames(ReadOptions options)
    {
        if (arrays.Keys.FirstOrDefault(FrameWords.Contains) is not { } key || arrays[key].Value.Header.Items == 0)
            return null;
        var images = new NpyImages(arrays[key].Value, BlueFirst, options.Notify);
        string? stamps = arrays.Keys.FirstOrDefault(
            other => ColumnRoles.RoleOf(other) == 't' && Headings.Words(other).Intersect(FrameWords).Any())
            ?? (arrays.ContainsKey("timestamps") && arrays.Keys.Count(other => ColumnRoles.RoleOf(other) == 't') > 1
                ? "timestamps"
                : null);
        var times = new FrameFinder(options).GivenTimes(images) ?? (stamps is not null ? Times(stamps)
            : throw new EvlumeException(
                $"{images.Name} has no array of times beside it, such as images_ts: pass --frame-times or --frame-rate."));
        return SeparateFrames.Paired(images, times, null, options.Notify);
    }

    private FrameTimes Times(string key)
    {
        var array = arrays[key].Value;
        ExactNumber Exact(double time) => ExactNumber.TryParse(time.ToString(CultureInfo.InvariantCulture), out var number)
            ? number
            : throw new EvlumeException($"{array.Source.Name} holds a value that is no time.");
        ExactNumber[] values = array.Type.Kind == NumberKind.Float
            ? [.. array.ReadAll<double>().Select(Exact)]
            : [.. array.ReadAll<long>().Select(time => new ExactNumber(Math.Max(time, -long.MaxValue), 0))];
        return new(array.Source.Name, values, TimeUnits.NamedIn(key));
    }
}
