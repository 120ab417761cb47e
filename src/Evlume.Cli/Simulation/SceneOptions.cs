using System.CommandLine;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO.Detection;
using Evlume.IO.Images;
using Evlume.Lab.Demo;
using Evlume.Lab.Simulation;

namespace Evlume.Cli.Simulation;

/// <summary>The options that turn a source into a scene.</summary>
internal sealed class SceneOptions
{
    /// <summary>The source that stands for the built-in scene.</summary>
    public const string Demo = "demo";

    private const long DefaultDurationUs = 1_000_000;
    private const double DefaultSpeed = 200, SlowestGoodRate = 200;

    private readonly Option<string?> _size = new("--size")
    {
        Description = "The sensor's size in pixels. [default: the preset's, or a sequence's own]",
        HelpName = "WxH",
    };

    private readonly Option<double?> _duration = new Option<double?>("--duration")
    {
        Description = "Seconds to film. [default: 1, or all of a sequence or path file]",
    }.Within(0.001, 86_400);

    private readonly Option<string?> _path = new("--path")
    {
        Description = "How the camera moves over a photograph: sway, pan, or a file of 't x y [scale [roll]]' rows. [default: sway]",
        HelpName = "PATH",
    };

    private readonly Option<double?> _speed = new Option<double?>("--speed")
    {
        Description = $"The speed of a sway or pan, in the sensor's pixels a second. [default: {DefaultSpeed}]",
    }.Within(0, 1e5);

    private readonly Option<double?> _view = new Option<double?>("--view")
    {
        Description = "The share of the photograph's height or width that the camera sees, whichever is greater. [default: 0.6]",
    }.Within(0.001, 10);

    private readonly Option<double?> _gain = new Option<double?>("--gain")
    {
        Description =
            "Multiplies the source's light, 1 then being white. [default: 1; for an HDR photograph, what puts its median at 0.2]",
    }.Within(1e-12, 1e12);

    private readonly Option<double?> _sourceFps = new Option<double?>("--source-fps")
    {
        Description = "Images a second at which the sequence or video was taken. [default: its own times]",
    }.Within(1, 1e6);

    private readonly ResponseOption _sourceResponse = new(
        "--source-response", "How the source's values are coded (by default srgb for 8 bits, else linear)");

    private Option[] Options => [_size, _duration, _path, _speed, _view, _gain, _sourceFps];

    public void AddTo(Command command)
    {
        Array.ForEach(Options, command.Add);
        _sourceResponse.AddTo(command);
    }

    /// <summary>The file that the camera's path comes from, if any.</summary>
    public string? PathFile(ParseResult parsed) => parsed.GetValue(_path) is not ("sway" or "pan") and var path ? path : null;

    public Scene Read(string source, (int Width, int Height) presetSize, bool grey, ParseResult parsed, Streams streams)
    {
        var size = Size(parsed);
        if (source == Demo)
        {
            Refuse(parsed, "the demo's scene", _path, _speed, _view, _gain, _sourceFps, _sourceResponse.Option);
            var (width, height) = size ?? presetSize;
            return new DemoScene(width, height, DurationUs(parsed) ?? DefaultDurationUs, grey ? 1 : 3);
        }
        var probe = Probe.Of(source);
        Scene scene = !probe.IsFolder && ImageFile.Recognises(probe.Head.Span)
            ? OfPhotograph(source, size ?? presetSize, grey, parsed, streams)
            : OfSequence(source, size, grey, parsed, streams);
        return grey || scene.Channels == 3
            ? scene
            : throw new EvlumeException($"{source} is grey: leave out --colour, or name a colour source.");
    }

    private static void Refuse(ParseResult parsed, string source, params Option[] options)
    {
        if (Array.Find(options, option => parsed.GetResult(option) is not null) is { } given)
            throw new UsageException($"{given.Name} does not apply to {source}: leave it out.");
    }

    private PhotoScene OfPhotograph(string source, (int Width, int Height) size, bool grey, ParseResult parsed, Streams streams)
    {
        Refuse(parsed, "a photograph", _sourceFps);
        var stored = ImageFile.Read(source);
        var photo = SourceImages.Linearise(
            ImageFile.ReadRaster(source), Coding(source, stored.FullScale == byte.MaxValue, parsed, streams));
        double gain = parsed.GetValue(_gain) ?? (stored.Values is null ? 1 : SourceImages.MeteredGain(photo));
        if (parsed.GetValue(_gain) is null && stored.Values is not null)
            streams.Notify($"{source} is filmed with a gain of {gain:G4} (--gain overrides this).");

        double scale = (parsed.GetValue(_view) ?? 0.6)
            * Math.Min((double)photo.Width / size.Width, (double)photo.Height / size.Height);
        var middle = new Pose((photo.Width - 1) / 2.0, (photo.Height - 1) / 2.0, scale);
        double speed = parsed.GetValue(_speed) ?? DefaultSpeed;
        long durationUs = DurationUs(parsed) ?? DefaultDurationUs;
        var path = parsed.GetValue(_path) == "pan"
            ? CameraPaths.Pan(middle, speed, durationUs / 1e6)
            : CameraPaths.Sway(middle, speed, size.Height);
        if (PathFile(parsed) is { } file)
        {
            Refuse(parsed, "a path from a file", _speed);
            (path, long wholeUs) = CameraPathFile.Read(file, photo, scale);
            durationUs = DurationUs(parsed) ?? wholeUs;
        }
        return new PhotoScene(SourceImages.ToLight(photo, gain, grey), path, size.Width, size.Height, durationUs);
    }

    private SequenceScene OfSequence(string source, (int Width, int Height)? size, bool grey, ParseResult parsed, Streams streams)
    {
        Refuse(parsed, "a sequence or video", _path, _speed, _view);
        var (images, timesUs, is8Bit) = SequenceSource.Open(source, parsed.GetValue(_sourceFps), streams.Notify);
        long durationUs = DurationUs(parsed) ?? timesUs[^1];
        long intervalUs = (long)Math.Round((double)timesUs[^1] / (timesUs.Length - 1));
        if (durationUs > timesUs[^1])
            throw new EvlumeException($"{source} lasts only {timesUs[^1] / 1e6} s: shorten --duration, or leave it out.");
        if (1e6 / intervalUs < SlowestGoodRate)
            streams.Notify($"At {1e6 / intervalUs:G3} images a second, motion looks like fading: is --source-fps higher?");

        var (coding, gain, first) = (Coding(source, is8Bit, parsed, streams), parsed.GetValue(_gain) ?? 1, images.First());
        var (width, height) = size ?? (first.Width, first.Height);
        var light = images.Select(
            image => SourceImages.Resize(SourceImages.ToLight(SourceImages.Linearise(image, coding), gain, grey), width, height));
        return new(timesUs.Zip(light), width, height, grey ? 1 : first.Channels, durationUs, intervalUs);
    }

    private ResponseCurve Coding(string source, bool is8Bit, ParseResult parsed, Streams streams)
    {
        if (_sourceResponse.Read(parsed) is { } given)
            return given;
        streams.Notify($"{source} is taken to be {(is8Bit ? "sRGB" : "linear")} (--source-response overrides this).");
        return is8Bit ? ResponseCurve.Srgb : ResponseCurve.Linear;
    }

    private long? DurationUs(ParseResult parsed) =>
        parsed.GetValue(_duration) is { } seconds ? (long)Math.Round(seconds * 1e6) : null;

    private (int Width, int Height)? Size(ParseResult parsed) => parsed.GetValue(_size) switch
    {
        null => null,
        var text when text.Split('x', 'X') is [var across, var down] && int.TryParse(across, out int width)
            && int.TryParse(down, out int height)
            && Math.Min(width, height) >= 1 && Math.Max(width, height) <= SimulatedRecording.LargestSide => (width, height),
        var text => throw new UsageException(
            $"--size cannot be '{text}': give sides up to {SimulatedRecording.LargestSide}, as in 346x260."),
    };
}
