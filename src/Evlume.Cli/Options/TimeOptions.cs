using System.CommandLine;
using Evlume.Cli.Terminal;
using Evlume.IO.Output;
using Evlume.IO.Text;

namespace Evlume.Cli.Options;

/// <summary>The options that say when to show the scene.</summary>
internal sealed class TimeOptions
{
    /// <summary>No recording lasts 31 years, so a start or an end past this is a Unix time.</summary>
    private const double LeastUnixSeconds = 1e9;

    /// <summary>Listed times this far outside the recording suggest another clock or unit.</summary>
    public const long StrayUs = 1_000_000;

    private readonly Option<double?> _fps = new Option<double?>("--fps")
    {
        Description = "Images for each second of the recording. Default: 240, or more for a fast frame camera.",
    }.Within(0.001, 1_000_000);

    private readonly Option<string?> _listed = new("--times")
    {
        Description = "A file of output times, one a line, in seconds on the frames' clock.",
        HelpName = "FILE",
    };

    private readonly Option<bool> _atFrames =
        new("--at-frames") { Description = "One image at the middle of each frame's exposure." };

    private readonly Option<double?> _start = new Option<double?>("--start")
    {
        Description = "Where to start, in seconds after the recording's start, or as a Unix time.",
        HelpName = "SECONDS",
    }.Within(0, 1e10);

    private readonly Option<double?> _end = new Option<double?>("--end")
    {
        Description = "Where to end, in seconds after the recording's start, or as a Unix time.",
        HelpName = "SECONDS",
    }.Within(0, 1e10);

    public void AddTo(Command command) => Array.ForEach<Option>([_fps, _listed, _atFrames, _start, _end], command.Add);

    /// <summary>The rate or the times asked for, or null for the default. It needs no recording, so mistakes show at once.</summary>
    public OutputTimes? Read(ParseResult parsed)
    {
        var (fps, listed, atFrames) = (parsed.GetValue(_fps), parsed.GetValue(_listed), parsed.GetValue(_atFrames));
        if (new[] { fps is not null, listed is not null, atFrames }.Count(given => given) > 1)
            throw new UsageException("--fps, --times and --at-frames each choose the output times: give only one.");
        var (start, end) = (parsed.GetValue(_start), parsed.GetValue(_end));
        if (end < start && (start < LeastUnixSeconds || end >= LeastUnixSeconds))
            throw new UsageException($"--end ({end}) is before --start ({start}): it is a time, not a length.");
        return fps is { } rate ? OutputTimes.AtRate(rate)
            : listed is not null ? ReadList(listed)
            : atFrames ? OutputTimes.AtFrames : null;
    }

    /// <summary>Completes what <see cref="Read"/> gave with the default rate, the start and the end.</summary>
    public OutputTimes For(Source source, OutputTimes? asked, ParseResult parsed)
    {
        if (parsed.GetValue(_atFrames) && !source.Recording.ReadFrames().Any())
        {
            throw new EvlumeException(
                $"{source.Recording.Info.Name} has no frames for --at-frames: use --fps, or add them with --frames.");
        }
        return Limit(asked ?? OutputTimes.AtRate(ExportTimes.SlowMotionRate(source.Recording, source.Reconstruction)),
            source.Reconstruction.StartUs, parsed);
    }

    /// <summary>Applies the start and the end, for a recording that starts at the given time.</summary>
    public OutputTimes Limit(OutputTimes times, long originUs, ParseResult parsed)
    {
        // The fraction is scaled apart from the whole seconds, which keeps the last microsecond of a Unix time.
        long? OnClock(double? seconds) => seconds is { } value
            ? (value < LeastUnixSeconds ? originUs : 0) + (long)value * 1_000_000 + (long)Math.Round(value % 1 * 1e6)
            : null;

        return times with { StartUs = OnClock(parsed.GetValue(_start)), EndUs = OnClock(parsed.GetValue(_end)) };
    }

    /// <summary>Warns of listed times that lay well outside the recording, where the images only repeat its nearest end.</summary>
    public static void WarnOfStrayTimes(Source source, OutputTimes times, ExportProgress done, Streams streams)
    {
        if (times.Listed is null)
            return;
        long startUs = source.Reconstruction.StartUs, fromUs = done.LastUs - StrayUs;
        bool isEarly = done.FirstUs < startUs - StrayUs;
        bool isLate = !isEarly && fromUs > startUs && !(done.ShareRead < 0.99)
            && !source.Recording.ReadFrames(fromUs).Any() && !source.Recording.ReadBatches(fromUs).Any();
        if (isEarly || isLate)
        {
            streams.Notify(
                $"Warning: the time {TimeUnits.Seconds(isEarly ? done.FirstUs : done.LastUs)} is outside the recording, "
                + "so it shows the nearest end. --times takes seconds on the frames' clock, "
                + $"where the recording starts at {TimeUnits.Seconds(startUs)}.");
        }
    }

    private static OutputTimes ReadList(string path)
    {
        long[] times = TimeList.Read(path);
        for (int i = 1; i < times.Length; i++)
        {
            if (times[i] < times[i - 1])
            {
                throw new EvlumeException(
                    $"{path}: time {i + 1} ({TimeUnits.Seconds(times[i])}) is earlier than the one before it "
                    + $"({TimeUnits.Seconds(times[i - 1])}): sort the times.");
            }
        }
        return OutputTimes.At(times);
    }
}
