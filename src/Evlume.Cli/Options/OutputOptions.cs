using System.CommandLine;
using System.CommandLine.Parsing;
using Evlume.Cli.Terminal;
using Evlume.IO.Output;

namespace Evlume.Cli.Options;

/// <summary>Every option between a calibrated reconstruction and its output, but for the output's name.</summary>
internal sealed class OutputOptions
{
    private readonly Option<string?> _format = new Option<string?>("--format")
    {
        Description = "The images in a folder: tone-mapped 8- or 16-bit PNG, or raw EXR or float TIFF. Default: png.",
    }.WithChoices("png", "png16", "exr", "tiff");

    private readonly Option<double?> _playbackFps = new Option<double?>("--playback-fps")
    {
        Description = "The rate at which a video plays, in images a second. Default: 30.",
    }.Within(0.1, 1000);

    private readonly Option<bool> _compare = new("--compare") { Description = "Show input frame, events and result side by side." };

    private readonly Option<bool> _uncertainty = new("--uncertainty")
    {
        Description = "Also write the standard deviation, to NAME.std.EXT; raw outputs give it in the unit of intensity.",
    };

    private readonly Option<string?> _timesOut = new("--times-out")
    {
        Description = "With -o -, a file for the images' times: one a line, in seconds.",
        HelpName = "FILE",
    };

    private readonly Option<bool> _force = new("--force") { Description = "Replace an earlier output." };

    public TimeOptions Times { get; } = new();

    public ToneMapOptions Tone { get; } = new();

    public void AddTo(Command command)
    {
        Times.AddTo(command);
        Tone.AddTo(command);
        foreach (var option in (Option[])[_format, _playbackFps, _compare, _uncertainty, _force])
            command.Add(option);
    }

    /// <summary>Adds the option that only a command which can write to standard output has.</summary>
    public void AddStandardOutputTo(Command command) => command.Add(_timesOut);

    public bool Compares(ParseResult parsed) => parsed.GetValue(_compare);

    /// <summary>Y4M on standard output.</summary>
    /// <param name="usualPlaybackFps">The rate at which it plays, unless one is given.</param>
    /// <param name="parsed">The command line.</param>
    public OutputTarget StandardOutput(double usualPlaybackFps, ParseResult parsed)
    {
        if (parsed.GetValue(_format) is not null || parsed.GetValue(_uncertainty))
            throw new UsageException("-o - writes one Y4M video, so --format and --uncertainty have no place: name a file or a folder.");
        if (!Console.IsOutputRedirected)
            throw new UsageException("-o - writes video, and standard output is a terminal: pipe it on, as in `| ffplay -`.");
        return new("-", OutputFormat.Y4m)
        {
            Replace = parsed.GetValue(_force),
            PlaybackFps = parsed.GetValue(_playbackFps) ?? usualPlaybackFps,
            StreamedTimesPath = parsed.GetValue(_timesOut),
        };
    }

    /// <summary>The output that a name asks for. Options that would have no effect on it are refused.</summary>
    public OutputTarget Target(string path, ParseResult parsed)
    {
        var target = new OutputTarget(path, FormatOf(path, parsed.GetValue(_format)))
        {
            Replace = parsed.GetValue(_force),
            PlaybackFps = parsed.GetValue(_playbackFps) ?? OutputTarget.DefaultPlaybackFps,
        };
        if (parsed.GetValue(_timesOut) is not null)
            throw new UsageException($"--times-out is for -o -, and {path} gets its times anyway: leave it out.");
        if (!target.IsToneMapped && (Tone.FirstGiven(parsed) ?? (parsed.GetValue(_compare) ? _compare : null)) is { } forPictures)
            throw new UsageException($"{forPictures.Name} is for video and PNG, and {path} gets raw intensity: leave it out.");
        if (!target.IsVideoFile && parsed.GetValue(_playbackFps) is not null)
            throw new UsageException($"--playback-fps is for .mp4, .mkv and .gif: to set the rate of {path}, use --fps.");
        // A GIF counts in hundredths of a second, and viewers slow down any delay under two.
        if (target is { Format: OutputFormat.Gif, PlaybackFps: > 50 })
            throw new UsageException("A GIF plays at most 50 images a second: lower --playback-fps, or write .mp4.");
        return target;
    }

    /// <summary>Opens a target. Call it before opening the recording, so that a bad output costs no work.</summary>
    /// <param name="target">What <see cref="Target"/> gave.</param>
    /// <param name="input">The recording's path. It is kept safe, as is every path given to an option.</param>
    /// <param name="parsed">The command line.</param>
    /// <param name="streams">For Ctrl-C.</param>
    public Export Open(OutputTarget target, string input, ParseResult parsed, Streams streams)
    {
        var optionValues = parsed.CommandResult.Children.OfType<OptionResult>()
            .Where(result => MayNameAnInput(result.Option))
            .SelectMany(result => result.Tokens, (_, token) => token.Value);
        return Export.To(target, [input, .. optionValues], Tone.Read(parsed), parsed.GetValue(_uncertainty), streams.Cancellation);
    }

    /// <summary>Runs a source into an open output, with a progress bar on a terminal.</summary>
    public ExportProgress Run(Export export, Source source, OutputTimes times, ParseResult parsed, Streams streams)
    {
        var compareWith = parsed.GetValue(_compare) ? (source.Recording, source.Options) : ((IRecording, ReconstructionOptions)?)null;
        var paced = times;
        double? ShareDone(ExportProgress progress)
        {
            // A short recording is all read before its first image, so only the time of its end can pace the bar.
            if (progress is { Images: 1, ShareRead: >= 1 } && times is { Listed: null, EndUs: null } && streams.Screen is not null)
                paced = times with { EndUs = ExportTimes.LastEventUs(source.Recording, progress.LastUs) };
            return progress.ShareDone(paced);
        }

        return streams.WithProgress("Reconstructing", "events", bar => export.Run(
            source.Reconstruction, times, compareWith, progress => bar(ShareDone(progress), progress.Events), streams.Cancellation));
    }

    private static bool MayNameAnInput(Option option) =>
        (option.ValueType == typeof(string) || option.ValueType == typeof(string[]))
        && option.Name is not ("--output" or "--times-out") && !option.HasChoices();

    private static OutputFormat FormatOf(string path, string? folderFormat)
    {
        if (string.IsNullOrWhiteSpace(path))
            throw new UsageException("The output's name is empty: give one, such as -o out.mp4.");
        if (path == "-")
            throw new UsageException("This output cannot go to standard output: name a file or a folder.");
        string extension = Path.GetExtension(path);
        if (OutputTarget.FileFormatOf(extension) is { } file)
        {
            return folderFormat is null
                ? file
                : throw new UsageException(
                    $"--format chooses the images in a folder, and {path} is a file: leave out one of the two.");
        }
        if (extension.Length > 0 && !Directory.Exists(path))
        {
            throw new UsageException(
                $"Evlume does not write {extension} files: name a .mp4, .mkv, .gif, .npy or .h5 file, "
                + "or a folder of images (end it with /).");
        }
        return Enum.Parse<OutputFormat>(folderFormat ?? "png", ignoreCase: true);
    }
}
