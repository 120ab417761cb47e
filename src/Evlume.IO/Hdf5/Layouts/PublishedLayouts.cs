using Evlume.IO.Binary;
using Evlume.IO.Prophesee;
using Evlume.IO.Tables;

namespace Evlume.IO.Hdf5.Layouts;

/// <summary>
/// What each well-known layout says about the events that were found in it. The rest is inferred from the values.
/// </summary>
internal sealed class PublishedLayouts(Hdf5Input file, EventPlace place, ReadOptions options)
{
    private static readonly EventConventions Microseconds = new() { Unit = TimeUnit.Microseconds, Origin = 0, Subpixels = 1 };

    private readonly Hdf5Table _table = place.Open();

    /// <summary>The group that holds the events' own, with its last slash.</summary>
    private string Parent => place.Name[..(place.Name.LastIndexOf('/') + 1)];

    public ArrayRecording Open() => place.Name switch
    {
        "/CD/events" => Prophesee(),
        "/davis/left/events" or "/davis/right/events" => Mvsec(),
        "/prophesee/left" or "/prophesee/right" => M3ed(),
        "/events" when file.Has("t_offset") || file.Has("ms_to_idx") => Dsec(),
        "/events" when file.Has("frame") && file.Has("frame_ts") => V2e(),
        "/events" when _table.ColumnNames.Contains("ts") => EventUtils(),
        _ => Create("HDF5", new()),
    };

    private static (int, int)? SizeOf(double width, double height) => width >= 1 && height >= 1 ? ((int)width, (int)height) : null;

    private ArrayRecording Prophesee()
    {
        var triggers = file.Has("EXT_TRIGGER/events") ? Hdf5Table.Of(file, "EXT_TRIGGER/events") : null;
        var size = PropheseeHeader.ParseGeometry(file.Text("/", "geometry"));
        return new("HDF5 (Prophesee)", new(_table, Microseconds with { Size = size }, options), size)
        {
            Triggers = triggers is null ? null : () => TriggerTable.Read(triggers, "t", "id", "p"),
        };
    }

    private ArrayRecording Mvsec()
    {
        var frames = Stack(Parent + "image_raw", Parent + "image_raw_ts", TimeUnit.Seconds);
        var conventions = Microseconds with { Columns = "x,y,t,p", Unit = TimeUnit.Seconds, Size = frames?.Size };
        return Create("HDF5 (MVSEC)", conventions, frames);
    }

    /// <summary>Its frames come from three cameras beside the event cameras.</summary>
    private ArrayRecording M3ed()
    {
        string[] cameras = [.. file.Children("ovc").Select(name => $"/ovc/{name}").Where(name => file.Has(name + "/data"))];
        var frames = cameras.Length == 0 || Choice.WantsNoFrames(options) ? null
            : Stack(Choice.Frames(file.Path, cameras, name => name, options.FrameTopic) + "/data", "/ovc/ts",
                TimeUnit.Microseconds);
        var size = file.FindArray(place.Name + "/calib/resolution")?.ReadAll<double>() is [var width, var height]
            ? SizeOf(width, height)
            : null;
        return Create("HDF5 (M3ED)", Microseconds with { Size = size }, frames);
    }

    /// <summary>Other data sets borrow this layout for other sensors, so only the map beside the file gives the size.</summary>
    private ArrayRecording Dsec()
    {
        string mapPath = Path.Combine(Path.GetDirectoryName(file.Path) ?? "", "rectify_map.h5");
        using var map = File.Exists(mapPath) ? new Hdf5Input(mapPath) : null;
        var size = map?.FindArray("rectify_map")?.Shape is [var height, var width, 2] ? SizeOf(width, height) : null;
        double offset = file.FindArray("t_offset")?.ReadAll<double>().FirstOrDefault() ?? 0;
        long offsetUs = StoredTimes.Microseconds(offset, TimeUnit.Microseconds, $"t_offset in {file.Path}");
        return Create("HDF5 (DSEC)", Microseconds with { OffsetUs = offsetUs, Size = size });
    }

    private ArrayRecording V2e()
    {
        var frames = Stack("/frame", "/frame_ts", TimeUnit.Microseconds);
        return Create("HDF5 (v2e)", Microseconds with { Columns = "t,x,y,p", Size = frames?.Size }, frames);
    }

    /// <summary>Its times are seconds. Whole numbers are from others who used its tools, and kept whatever unit they had.</summary>
    private ArrayRecording EventUtils()
    {
        var size = file.Numbers("/", "sensor_resolution") is [var height, var width, ..] ? SizeOf(width, height) : null;
        var times = file.Array("events/ts");
        var first = new double[Math.Min(_table.Rows, 1000)];
        if (times.Shape is [_])
            times.ReadRows(0, first.Length).CopyTo<double>(first);
        TimeUnit? unit = first.All(double.IsInteger) ? null : TimeUnit.Seconds;
        var events = new TableEvents(_table, new() { Unit = unit, Origin = 0, Size = size }, options);
        var images = (Choice.WantsNoFrames(options) ? [] : file.Children("images"))
            .OrderBy(name => name.Length).ThenBy(name => name, StringComparer.Ordinal).Select(name => $"/images/{name}").ToArray();
        var frames = images.Length == 0 ? null
            : new Hdf5Frames(file, images, options.FrameTimeUnit ?? events.Layout.Unit, options.Notify);
        return new("HDF5 (event_utils)", events, size) { Frames = frames is null ? null : frames.Read };
    }

    private Hdf5Frames? Stack(string images, string times, TimeUnit unit) =>
        Choice.WantsNoFrames(options) || !file.Has(images) ? null
        : new(file, images, times, options.FrameTimeUnit ?? unit, isBgr: true, options.Notify);

    private ArrayRecording Create(string format, EventConventions conventions, Hdf5Frames? frames = null) =>
        new(format, new(_table, conventions, options), conventions.Size) { Frames = frames is null ? null : frames.Read };
}
