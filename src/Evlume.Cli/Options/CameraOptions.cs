using System.CommandLine;
using Evlume.IO;

namespace Evlume.Cli.Options;

/// <summary>The options that state what calibration would estimate. Each overrides the profile.</summary>
internal sealed class CameraOptions
{
    private readonly Option<string?> _profile = new("--profile")
    {
        Description = "Use the estimates that evlume calibrate saved, instead of making them anew.",
        HelpName = "FILE",
    };

    private readonly NumberOptions<CameraProfile> _numbers = new NumberOptions<CameraProfile>()
        .With("--threshold", 0.001, 5, "Both contrast thresholds, in log intensity. Default: estimated.",
            (profile, value) => profile with { OnThreshold = value, OffThreshold = value })
        .With("--on-threshold", 0.001, 5, "The ON threshold, in log intensity.",
            (profile, value) => profile with { OnThreshold = value })
        .With("--off-threshold", 0.001, 5, "The OFF threshold, in log intensity, as a positive number.",
            (profile, value) => profile with { OffThreshold = value })
        .With("--dark-level", 1e-5, 100, "The paper's I0, in shares of full scale. Default: estimated.",
            (profile, value) => profile with { DarkLevel = value })
        .With("--clip-low", 0, 1, "Frame values up to this share of full scale are clipped. Default: estimated.",
            (profile, value) => profile with { ClipLow = value })
        .With("--clip-high", 0, 1, "Frame values from this share of full scale are clipped. Default: estimated.",
            (profile, value) => profile with { ClipHigh = value })
        .With("--frame-noise", 1e-6, 1, "The deviation of a dark frame value, in shares of full scale. Default: estimated.",
            (profile, value) => profile with { FrameNoise = value })
        .With("--shot-noise", 0, 1, "The deviation that light adds at white, in shares of full scale. Default: estimated.",
            (profile, value) => profile with { ShotNoise = value })
        .With("--event-noise", 0.01, 100, "The error of an event, in thresholds; more leans on the frames. Default: estimated.",
            (profile, value) => profile with { EventNoise = value })
        .With("--background-rate", 0, 1e4, "Events a second from a pixel in steady light. Default: estimated.",
            (profile, value) => profile with { BackgroundRateHz = value })
        .With("--refractory", 0, 1, "How long a pixel is blind after an event, in seconds. Default: estimated.",
            (profile, value) => profile with { RefractoryUs = (long)Math.Round(value * 1e6) })
        .With("--refractory-loss", 0, 2, "The share of the change in that time which is lost. Default: estimated.",
            (profile, value) => profile with { RefractoryLoss = value })
        .With("--lag", -3600, 3600,
            "How much later the events are stamped than the frames, in seconds. Default: estimated, within 0.064.",
            (profile, value) => profile with { LagUs = (long)Math.Round(value * 1e6) })
        .With("--exposure", 0, 60, "The exposure of frames that record none, in seconds. Default: estimated.",
            (profile, value) => profile with { ExposureUs = (long)Math.Round(value * 1e6) });

    private readonly Option<string?> _polarity = new Option<string?>("--polarity")
    {
        Description = "Whether ON events brighten (normal) or darken. Default: estimated.",
    }.WithChoices("normal", "inverted");

    private readonly Option<string?> _gain = new Option<string?>("--frame-gain")
    {
        Description = "Undo jumps of the frames' brightness that the events do not share (follow), or keep them. "
            + "Default: follow, if the events are reliable.",
    }.WithChoices("follow", "fixed");

    private readonly Option<string?> _hotPixels = new("--hot-pixels")
    {
        Description = "The pixels whose events to ignore, as X:Y,X:Y or none. Default: estimated.",
        HelpName = "LIST",
    };

    public void AddTo(Command command)
    {
        command.Add(_profile);
        _numbers.AddTo(command);
        command.Add(_polarity);
        command.Add(_gain);
        command.Add(_hotPixels);
    }

    public CameraProfile Read(ParseResult parsed)
    {
        var given = _numbers.Apply(new(), parsed) with
        {
            InvertedPolarity = parsed.GetValue(_polarity) is { } polarity ? polarity == "inverted" : null,
            FollowGain = parsed.GetValue(_gain) is { } gain ? gain == "follow" : null,
            HotPixels = parsed.GetValue(_hotPixels) switch
            {
                null => null,
                "none" => [],
                var list => [.. list.Split(',').Select(ParsePixel)],
            },
        };
        // A threshold that a user gives is meant as it stands, whatever a profile adds to its own.
        if (given.OnThreshold is not null || given.OffThreshold is not null)
            given = given with { MeanLoss = 0 };
        if (given.ClipLow >= given.ClipHigh)
            throw new UsageException("--clip-low must lie below --clip-high.");
        return parsed.GetValue(_profile) is { } path ? given.Or(ProfileFile.Load(path)) : given;
    }

    private static Pixel ParsePixel(string text) =>
        text.Split(':') is [var first, var second] && ushort.TryParse(first, out ushort x)
            && ushort.TryParse(second, out ushort y)
            ? new(x, y)
            : throw new UsageException($"--hot-pixels cannot hold '{text}': give pixels such as 12:34,56:78, or none.");
}
