using System.CommandLine;
using System.CommandLine.Parsing;
using Evlume.Cli.Terminal;
using Evlume.IO;
using Evlume.IO.Rigs;
using Evlume.Rigs;

namespace Evlume.Cli.Options;

/// <summary>The options that line up a separate frame camera with the event camera.</summary>
internal sealed class RigOptions
{
    private readonly Option<string[]> _rig = new("--rig")
    {
        Description = "A two-camera calibration: Kalibr, OpenCV, ROS or DSEC. Repeat it when each camera has its own file.",
        HelpName = "FILE",
    };

    private readonly Option<string?> _cameras = new("--rig-cameras")
    {
        Description = "Which of the calibration's cameras recorded, such as cam0,cam1. Default: told by their sizes.",
        HelpName = "EVENTS,FRAMES",
    };

    private readonly Option<double?> _depth = new Option<double?>("--depth")
    {
        Description = "The distance of the scene, in the calibration's unit, usually metres. Default: far away.",
        HelpName = "METRES",
    }.Within(1e-3, 1e9);

    private readonly Option<string?> _homography = new("--homography")
    {
        Description = "The 3x3 matrix from event pixels to frame pixels: nine numbers row by row, or a file.",
        HelpName = "MATRIX",
    };

    private readonly Option<string?> _register = new Option<string?>("--register")
    {
        Description = "Find the homography from the recording, starting from --rig or --homography if given.",
    }.WithChoices("auto");

    private readonly Option<string?> _grid = new Option<string?>("--grid")
    {
        Description = "Whose pixels the result has. Default: events.",
    }.WithChoices("events", "frames");

    private readonly Option<string?> _sync = new Option<string?>("--sync")
    {
        Description = "How to line up two cameras' clocks; auto takes triggers if there are any. Default: none, one clock.",
    }.WithChoices("auto", "triggers", "activity", "none");

    private readonly Option<int?> _channel = new("--trigger-channel")
    {
        Description = "The input that carries the frame camera's pulses. Default: the one that fits the frames.",
        HelpName = "N",
    };

    private readonly Option<string?> _edge = new Option<string?>("--trigger-edge")
    {
        Description = "The edge that opens an exposure. Default: the one that fits the pictures.",
    }.WithChoices("rising", "falling");

    public void AddTo(Command command)
    {
        foreach (var option in (Option[])[_rig, _cameras, _depth, _homography, _register, _grid])
            command.Add(option);
        AddClocksTo(command);
    }

    /// <summary>Adds only the options for clocks, for a command that makes the geometry itself.</summary>
    public void AddClocksTo(Command command)
    {
        foreach (var option in (Option[])[_sync, _channel, _edge])
            command.Add(option);
    }

    /// <summary>Tells the reader what is known of the two clocks, so that it does not warn of a gap which will be closed.</summary>
    public ReadOptions Inform(ReadOptions reading, CameraProfile profile, ParseResult parsed) => reading with
    {
        HasSeparateClocks = WithClocks(profile.Alignment ?? new(), parsed).Sync is not (null or SyncSource.None),
        LagUs = profile.LagUs ?? 0,
    };

    /// <summary>What the options ask for. They override the profile's alignment, part by part.</summary>
    public RigRequest Read(IRecording recording, ReconstructionOptions options, ParseResult parsed, Streams streams)
    {
        bool register = parsed.GetValue(_register) is not null;
        var known = WithClocks(options.Profile.Alignment ?? new(), parsed);
        var homography = parsed.GetValue(_homography) is { } matrix ? HomographyText.Read(matrix) : (Matrix3?)null;
        if (parsed.GetValue(_rig) is [_, ..] paths)
            known = WithCalibration(known, paths, recording, isPlaced: register || homography is not null, parsed, streams);
        else if (parsed.GetValue(_depth) is not null || parsed.GetValue(_cameras) is not null)
            throw new UsageException("--depth and --rig-cameras describe a calibration: give it with --rig.");
        else if (homography is not null)
            known = known with { EventLens = null, FrameLens = null, EventSize = null, FrameSize = null };
        if (homography is not null && parsed.GetValue(_depth) is not null)
            throw new UsageException("--homography already fixes the scene's plane: leave out --depth.");
        if (homography?.Facing(GridSize.Of(recording.Info).Centre()) is { } given)
            known = known with { Homography = given.ToArray() };
        // Hot pixels that are typed are the event sensor's, whichever grid the profile was made on.
        bool typesHotPixels = parsed.CommandResult.Children.Any(given => given is OptionResult { Option.Name: "--hot-pixels" });
        return new()
        {
            Known = typesHotPixels ? known with { OnFrameGrid = null } : known,
            Register = register,
            OnFrameGrid = parsed.GetValue(_grid) is { } grid ? grid == "frames" : known.OnFrameGrid == true,
            Options = options,
            Notify = streams.Notify,
            Cancellation = streams.Cancellation,
        };
    }

    private RigAlignment WithClocks(RigAlignment known, ParseResult parsed)
    {
        var (channel, edge) = (parsed.GetValue(_channel), parsed.GetValue(_edge));
        bool namesTriggers = channel is not null || edge is not null;
        SyncSource? sync = parsed.GetValue(_sync) is { } name ? Enum.Parse<SyncSource>(name, ignoreCase: true) : null;
        if (namesTriggers && sync is SyncSource.None or SyncSource.Activity)
            throw new UsageException("--trigger-channel and --trigger-edge go with --sync triggers.");
        return known with
        {
            Sync = sync ?? (namesTriggers ? SyncSource.Triggers : known.Sync),
            TriggerChannel = channel ?? known.TriggerChannel,
            TriggerRising = edge is null ? known.TriggerRising : edge == "rising",
        };
    }

    private RigAlignment WithCalibration(
        RigAlignment known, string[] paths, IRecording recording, bool isPlaced, ParseResult parsed, Streams streams)
    {
        double? depth = parsed.GetValue(_depth);
        (string, string)? names = parsed.GetValue(_cameras)?.Split(',', StringSplitOptions.TrimEntries) switch
        {
            null => null,
            [var first, var second] when first != second => (first, second),
            _ => throw new UsageException("--rig-cameras takes two different names, the event camera's first, such as cam0,cam1."),
        };
        var file = new RigFile(paths);
        var frame = recording.ReadFrames().FirstOrDefault()
            ?? throw new EvlumeException($"{recording.Info.Name} has no frames for --rig to place: add them with --frames.");
        var (events, frames) = file.Choose(GridSize.Of(recording.Info), GridSize.Of(frame), names);

        // Two cameras that were calibrated apart both claim to be at the origin.
        bool hasPoses = events?.Pose is not null && frames?.Pose is not null && (paths.Length == 1 || events.Pose != frames.Pose);
        if (!hasPoses && depth is not null)
            throw new EvlumeException(
                $"{paths[0]} does not say how far apart the cameras are, so --depth has no effect: use --register auto.");
        if (!isPlaced && (events is null || frames is null))
            throw new EvlumeException($"{paths[0]} describes one camera: add --rig with the other's file, or --register auto.");
        streams.Notify($"Calibration: events are {events?.Name ?? "not listed"}, frames are {frames?.Name ?? "not listed"}.");
        if (!hasPoses && !isPlaced)
            streams.Notify("It does not say how they are turned, so they are taken as parallel: --register auto corrects that.");
        return known with
        {
            Homography = frames is null ? null : events?.HomographyTo(frames, depth).ToArray(),
            EventLens = events?.Lens,
            FrameLens = frames?.Lens,
            EventSize = null,
            FrameSize = null,
        };
    }
}
