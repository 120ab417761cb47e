using System.CommandLine;
using System.Globalization;
using Evlume.Cli.Terminal;
using Evlume.IO;
using Evlume.IO.Detection;
using Evlume.IO.Tables;
using Evlume.IO.Text;

namespace Evlume.Cli.Options;

/// <summary>The options that say how to read a recording. Most settle something that is otherwise inferred.</summary>
internal sealed class InputOptions
{
    private readonly Option<string?> _frames = Text(
        "--frames", "PATH", "Frames stored apart from the events: a folder of images, a list of times and images, or a video.");

    private readonly Option<string?> _frameTimes = Text(
        "--frame-times", "FILE", "The middle of each of those frames' exposures, one a line, on the events' clock.");

    private readonly Option<double?> _frameRate = new Option<double?>("--frame-rate")
    {
        Description = "Frames a second, for frames that have no times. They start with the events.",
    }.Within(0.001, 1_000_000);

    private readonly Option<string?> _frameTimeUnit = Unit("--frame-time-unit", "The unit of a list of frame times.");
    private readonly Option<string?> _camera = Text("--camera", "NAME", "The camera or event topic to read, when there are several.");
    private readonly Option<string?> _frameTopic = Text("--frame-topic", "NAME", "The topic or stream of frames to read, or none.");
    private readonly Option<string?> _sensorSize = Text("--sensor-size", "WxH", "The event sensor's size in pixels, such as 346x260.");

    private readonly Option<string?> _bayer =
        Choice("--bayer", "The colour mosaic over the sensor, row by row.", "none", "rggb", "grbg", "gbrg", "bggr");

    private readonly Option<string?> _flip =
        Choice("--flip-events", "Mirror the events, and not the frames, along these axes.", "x", "y", "xy");

    private readonly Option<string?> _timeJumps = Choice(
        "--time-jumps", "Where the events' time jumps back: sort them, or join the parts as after a clock reset.", "sort", "join");

    private readonly Option<string?> _columns = Text(
        "--columns", "ORDER", "The columns of a table of events, such as x,y,p,t. Any other name skips a column.");

    private readonly Option<string?> _timeUnit = Unit("--time-unit", "The unit of the times in a table of events.");
    private readonly Option<string?> _origin =
        Choice("--origin", "The number of the first row and column in a table of events.", "0", "1");

    private readonly Option<double?> _subpixels = new Option<double?>("--subpixels")
    {
        Description = "Steps of a table's coordinates in one pixel: 1, or 32 for fixed-point positions.",
    }.Within(1, 1024);

    public void AddTo(Command command) => Array.ForEach<Option>(
        [
            _frames, _frameTimes, _frameRate, _frameTimeUnit, _camera, _frameTopic, _sensorSize, _bayer, _flip, _timeJumps,
            _columns, _timeUnit, _origin, _subpixels,
        ],
        command.Add);

    public IRecording Open(string path, ParseResult parsed, Streams streams) => Recording.Open(path, Read(parsed, streams));

    /// <summary>The files that these options name, which no output may replace.</summary>
    public string?[] Paths(ParseResult parsed) => [parsed.GetValue(_frames), parsed.GetValue(_frameTimes)];

    public ReadOptions Read(ParseResult parsed, Streams streams)
    {
        if (parsed.GetValue(_frameTimes) is not null && parsed.GetValue(_frameRate) is not null)
            throw new UsageException("--frame-times and --frame-rate each give the frames' times: give only one.");
        if (parsed.GetValue(_columns) is { } order && ColumnRoles.Parse(order) is null)
            throw new UsageException($"--columns cannot be '{order}': name each of t, x, y and p once, such as x,y,p,t.");
        if (parsed.GetValue(_subpixels) is { } steps && !double.IsInteger(steps))
            throw new UsageException($"--subpixels cannot be {steps}: give a whole number.");
        string flip = parsed.GetValue(_flip) ?? "";
        return new()
        {
            FramesPath = parsed.GetValue(_frames),
            FrameTimesPath = parsed.GetValue(_frameTimes),
            FrameRate = parsed.GetValue(_frameRate),
            FrameTimeUnit = TimeUnits.NamedIn(parsed.GetValue(_frameTimeUnit)),
            Camera = parsed.GetValue(_camera),
            FrameTopic = parsed.GetValue(_frameTopic),
            SensorSize = parsed.GetValue(_sensorSize) is { } size ? ParseSize(size) : null,
            Bayer = parsed.GetValue(_bayer) is { } bayer ? Enum.Parse<BayerPattern>(bayer, ignoreCase: true) : null,
            FlipX = flip.Contains('x'),
            FlipY = flip.Contains('y'),
            TimeJumps = parsed.GetValue(_timeJumps) is { } jumps ? Enum.Parse<TimeJumps>(jumps, ignoreCase: true) : null,
            Columns = parsed.GetValue(_columns),
            TimeUnit = TimeUnits.NamedIn(parsed.GetValue(_timeUnit)),
            Origin = parsed.GetValue(_origin) is { } origin ? int.Parse(origin, CultureInfo.InvariantCulture) : null,
            Subpixels = (int?)parsed.GetValue(_subpixels),
            Notify = streams.Notify,
            Cancellation = streams.Cancellation,
        };
    }

    private static Option<string?> Text(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };

    private static Option<string?> Choice(string name, string description, params string[] choices) =>
        new Option<string?>(name) { Description = description }.WithChoices(choices);

    private static Option<string?> Unit(string name, string description) => Choice(name, description, "s", "ms", "us", "ns");

    private static (int, int) ParseSize(string text) =>
        text.Split('x', 'X', '×') is [var across, var down] && int.TryParse(across, out int width) && int.TryParse(down, out int height)
        && Math.Min(width, height) >= 1 && Math.Max(width, height) <= Limits.SensorSide
            ? (width, height)
            : throw new UsageException(
                $"--sensor-size cannot be '{text}': give WIDTHxHEIGHT, such as 346x260, up to {Limits.SensorSide} a side.");
}
