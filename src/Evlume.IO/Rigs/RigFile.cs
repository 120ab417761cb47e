using Evlume.IO.Text;
using Evlume.Rigs;

namespace Evlume.IO.Rigs;

/// <summary>A camera that a file lists. Its lens is read only if it is chosen.</summary>
internal sealed record ListedCamera(string Name, GridSize? Size, bool? SeesEvents, Pose? Pose, Func<Lens> ReadLens)
{
    public RigCamera Read() => new(Name, ReadLens(), Size, Pose);

    /// <summary>Without a stated size, the principal point has to be near the middle.</summary>
    public bool Fits(GridSize size) => Size is { } stated ? stated == size
        : ReadLens() is var lens && Math.Abs(2 * lens.Cx / size.Width - 1) < 0.25 && Math.Abs(2 * lens.Cy / size.Height - 1) < 0.25;

    public override string ToString() => Size is null ? TextRow.Quote(Name) : $"{TextRow.Quote(Name)} ({Size})";
}

/// <summary>The cameras in calibration files: Kalibr's, OpenCV's, ROS's or DSEC's, told apart by content.</summary>
internal sealed class RigFile
{
    private readonly string _name;
    private readonly List<ListedCamera> _cameras = [];
    private readonly (string Events, string Frames)? _usualPair;

    /// <summary>Reads one file, or several that make up one calibration.</summary>
    public RigFile(IReadOnlyList<string> paths)
    {
        _name = string.Join(" and ", paths);
        List<CalibrationNode> parts = [];
        foreach (var root in paths.Select(CalibrationSyntax.Read))
        {
            if (Camchain.Recognises(root))
            {
                _cameras.AddRange(Camchain.Read(root));
            }
            else if (DsecCalibration.Recognises(root))
            {
                _cameras.AddRange(DsecCalibration.Read(root));
                _usualPair = DsecCalibration.UsualPair;
            }
            else if (OpenCvCalibration.IsSingleCamera(root))
            {
                _cameras.Add(OpenCvCalibration.ReadSingle(root));
            }
            else
            {
                parts.Add(root);
            }
        }

        // OpenCV's stereo sample keeps the intrinsics in one file and the extrinsics in another.
        if (parts.Count > 0)
        {
            ListedCamera[] pair =
                [.. OpenCvCalibration.ReadPair(parts[0] with { Children = [.. parts.SelectMany(part => part.Children)] })];
            if (pair.Length == 0)
                throw new EvlumeException($"{parts[0].Source} lists no camera: give a Kalibr camchain, an OpenCV or ROS " +
                    "calibration, or DSEC's cam_to_cam.yaml.");
            _cameras.AddRange(pair);
        }
    }

    /// <summary>Finds the recording's two cameras. One is null when only the other was calibrated.</summary>
    /// <param name="events">The event sensor's size.</param>
    /// <param name="frames">The frames' size.</param>
    /// <param name="names">The cameras' names, for when their sizes do not tell.</param>
    public (RigCamera? Events, RigCamera? Frames) Choose(
        GridSize events, GridSize frames, (string Events, string Frames)? names = null)
    {
        if ((names ?? _usualPair) is var (eventName, frameName))
            return (Named(eventName, events, "events"), Named(frameName, frames, "frames"));

        ListedCamera?[] choices = _cameras.Count == 1 ? [_cameras[0], null] : [.. _cameras];
        var pairs = (from e in choices
                     from f in choices
                     where !ReferenceEquals(e, f) && e?.Fits(events) != false && f?.Fits(frames) != false
                     select (Events: e, Frames: f)).ToList();
        if (pairs.Count == 0)
        {
            throw new EvlumeException(
                $"{_name} lists {Listing()}, but the recording has {events} events and {frames} frames: calibrate at those sizes.");
        }
        if (pairs.Count > 1)
            pairs.RemoveAll(pair => pair.Events?.SeesEvents != true || pair.Frames?.SeesEvents == true);
        return pairs is [var only]
            ? (only.Events?.Read(), only.Frames?.Read())
            : throw new EvlumeException($"{_name} lists {Listing()}, and their sizes do not tell which is which: " +
                (_cameras.Count == 1 ? "give a calibration for both cameras." : "name them with --rig-cameras EVENTS,FRAMES."));
    }

    private string Listing() => string.Join(", ", _cameras);

    private RigCamera Named(string name, GridSize size, string role)
    {
        var camera = _cameras.FindAll(camera => camera.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) is [var only] ? only
            : throw new EvlumeException(
                $"{_name} has no one camera called {TextRow.Quote(name)}: give --rig-cameras two of {Listing()}.");
        return camera.Size is null || camera.Size == size ? camera.Read()
            : throw new EvlumeException(
                $"{_name}: {camera} does not fit the recording's {size} {role}: give --rig-cameras two of {Listing()}.");
    }
}
