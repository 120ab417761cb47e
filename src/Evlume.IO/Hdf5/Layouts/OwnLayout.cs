using Evlume.IO.Binary;
using Evlume.IO.Tables;

namespace Evlume.IO.Hdf5.Layouts;

/// <summary>Reads what <see cref="Hdf5RecordingWriter"/> wrote.</summary>
internal static class OwnLayout
{
    public static ArrayRecording Open(Hdf5Input file, ReadOptions options)
    {
        var size = ((int)(file.Number("/", "width") ?? 0), (int)(file.Number("/", "height") ?? 0));
        var conventions = new EventConventions
        {
            Columns = "t,x,y,p",
            Unit = TimeUnit.Microseconds,
            Origin = 0,
            Subpixels = 1,
            Size = size,
        };
        var table = Hdf5Table.OfVectors(file, ["events/t", "events/x", "events/y", "events/p"]);
        var frames = !file.Has("frames/images") || Choice.WantsNoFrames(options) ? null
            : new Hdf5Frames(file, "frames/images", "frames/times_us", TimeUnit.Microseconds, isBgr: false, options.Notify)
            {
                ExposuresUs = file.Array("frames/exposures_us").ReadAll<long>(),
            };
        var triggers = Hdf5Table.OfVectors(file, ["triggers/t", "triggers/channel", "triggers/rising"]);
        var stated = new CameraProfile
        {
            OnThreshold = file.Number("camera", "on_threshold"),
            OffThreshold = file.Number("camera", "off_threshold"),
            DarkLevel = file.Number("camera", "dark_level"),
            FrameNoise = file.Number("camera", "frame_noise"),
        };
        var response = file.FindArray("camera/irradiance") is { } irradiance
            ? ResponseCurve.FromTable(irradiance.ReadAll<double>(), file.Array("camera/weight").ReadAll<double>())
            : null;
        string? mosaic = file.Text("/", "bayer");
        var bayer = Enum.GetValues<BayerPattern>()
            .FirstOrDefault(pattern => $"{pattern}".Equals(mosaic, StringComparison.OrdinalIgnoreCase));
        return new("HDF5 (Evlume)", new(table, conventions, options), size)
        {
            Frames = frames is null ? null : frames.Read,
            Triggers = () => TriggerTable.Read(triggers, "t", "channel", "rising"),
            Camera = (bayer, stated, response),
        };
    }
}
