using System.CommandLine;
using Evlume.Cli.Options;
using Evlume.Lab.Simulation;

namespace Evlume.Cli.Simulation;

/// <summary>A preset, and an option for each parameter of the simulated camera.</summary>
internal sealed class CameraModelOptions
{
    private const string DefaultPreset = "davis346";

    private readonly Option<string?> _preset = new Option<string?>("--preset")
    {
        Description = "The camera that the options below start from; ideal is 346x260 with no faults. [default: davis346]",
    }.WithChoices(DefaultPreset, "vga", "ideal");

    private readonly Number[] _numbers =
    [
        new("--seed", "Chooses the noise and the pixels' faults. [default: 1]", 0, int.MaxValue,
            (o, v) => o with { Seed = (int)v }, Whole: true),
        new("--on-threshold", "The rise in log intensity for an ON event.", 0.01, 5, (o, v) => o with { OnThreshold = v }),
        new("--off-threshold", "The fall in log intensity for an OFF event.", 0.01, 5, (o, v) => o with { OffThreshold = v }),
        new("--mismatch", "The thresholds' deviation between pixels, as a share of their mean.", 0, 0.5,
            (o, v) => o with { ThresholdMismatch = v }),
        new("--dark-level", "I0 as a share of white: events follow log(intensity + I0).", 1e-6, 10,
            (o, v) => o with { DarkLevel = v }),
        new("--refractory", "Seconds for which a pixel is blind after an event.", 0, 1, (o, v) => o with { RefractoryUs = Us(v) }),
        new("--bandwidth", "The event pixel's cut-off in Hz at white; 0 for no limit.", 0, 1e6,
            (o, v) => o with { BandwidthHz = v }),
        new("--leak", "Leak events a second in each pixel.", 0, 1000, (o, v) => o with { LeakHz = v }),
        new("--shot-noise", "Noise events a second in a dark pixel.", 0, 1000, (o, v) => o with { ShotNoiseHz = v }),
        new("--hot-pixels", "The share of pixels that are hot.", 0, 0.1, (o, v) => o with { HotPixelShare = v }),
        new("--hot-pixel-rate", "Events a second from each hot pixel.", 0, 1e5, (o, v) => o with { HotPixelHz = v }),
        new("--lag", "Seconds by which the events are stamped later than the frames.", -10, 10, (o, v) => o with { LagUs = Us(v) }),
        new("--readout", "Seconds after each exposure in which events are lost.", 0, 10, (o, v) => o with { ReadoutUs = Us(v) }),
        new("--frame-rate", "Frames a second; 0 for none.", 0, 1e4, (o, v) => WithFrameRate(o, v)),
        new("--exposure", "The first frame's exposure in seconds. It sets the blur, not the brightness.", 0, 100,
            (o, v) => o with { ExposureUs = Us(v) }),
        new("--exposure-swing", "Stops by which later exposures swing either way.", 0, 8, (o, v) => o with { ExposureSwing = v }),
        new("--gain-jitter", "The deviation of each frame's unrecorded gain, as a share.", 0, 1,
            (o, v) => o with { GainJitter = v }),
        new("--read-noise", "The frames' noise at black, as a share of white.", 0, 1, (o, v) => o with { ReadNoise = v }),
        new("--photon-noise", "The frames' shot noise at white, as a share of white.", 0, 1, (o, v) => o with { PhotonNoise = v }),
        new("--bits", "Bits in a frame value.", 1, 16, (o, v) => o with { BitDepth = (int)v }, Whole: true),
        new("--clock-start", "What the recording's clock reads at the start, in seconds. [default: 0]", 0, 4e9,
            (o, v) => o with { StartUs = Us(v) }),
        new("--step", "Seconds between looks at the scene. [default: half a pixel of motion]", 1e-6, 0.1,
            (o, v) => o with { StepUs = Us(v) }),
        new("--threads", "Worker threads. [default: one a core]", 1, 1024, (o, v) => o with { Threads = (int)v }, Whole: true),
    ];

    private readonly ResponseOption _response = new(purpose: "The simulated frame camera's response");
    private readonly ClipOption _clip = new("The frames' least and greatest level, from 0 to 255 whatever their depth.");
    private readonly Option<bool> _invert = new("--invert-polarity") { Description = "Mark the darkening events ON." };
    private readonly Option<bool> _hideExposure = new("--hide-exposure") { Description = "Do not record the frames' exposure." };

    private readonly Option<string?> _colour = new Option<string?>("--colour")
    {
        Description = "Grey frames, RGB frames with grey events, or a Bayer mosaic over both. [default: grey]",
    }.WithChoices("grey", "rgb", "rggb", "grbg", "gbrg", "bggr");

    public void AddTo(Command command)
    {
        command.Add(_preset);
        command.Add(_colour);
        foreach (var number in _numbers)
            command.Add(number.Option);
        _response.AddTo(command);
        _clip.AddTo(command);
        command.Add(_invert);
        command.Add(_hideExposure);
    }

    public (int Width, int Height) PresetSize(ParseResult parsed) => parsed.GetValue(_preset) == "vga" ? (640, 480) : (346, 260);

    public bool IsGrey(ParseResult parsed) => parsed.GetValue(_colour) is null or "grey";

    public SimulationOptions Read(ParseResult parsed)
    {
        var preset = parsed.GetValue(_preset) switch
        {
            "vga" => SimulationOptions.Vga,
            "ideal" => SimulationOptions.Ideal,
            _ => SimulationOptions.Davis346,
        };
        var (low, high) = _clip.Read(parsed) ?? (0, 1);
        var options = _numbers.Aggregate(preset, (soFar, number) => number.Apply(soFar, parsed)) with
        {
            Bayer = Enum.TryParse<BayerPattern>(parsed.GetValue(_colour), ignoreCase: true, out var bayer)
                ? bayer
                : BayerPattern.None,
            Response = _response.Read(parsed),
            ClipLow = low,
            ClipHigh = high,
            InvertedPolarity = parsed.GetValue(_invert),
            RecordsExposure = !parsed.GetValue(_hideExposure),
        };
        return options.ExposureUs * options.FrameRate <= 1e6 ? options : throw new UsageException(
            $"--exposure {options.ExposureUs / 1e6} does not fit {options.FrameRate} frames a second: lower it or --frame-rate.");
    }

    private static long Us(double seconds) => (long)Math.Round(seconds * 1e6);

    // A preset's exposure gives way to a faster rate. One that the user gave is applied later, and does not.
    private static SimulationOptions WithFrameRate(SimulationOptions options, double rate) =>
        options with { FrameRate = rate, ExposureUs = (long)Math.Min(options.ExposureUs, 1e6 / rate) };

    private sealed record Number(
        string Name, string Help, double Least, double Greatest, Func<SimulationOptions, double, SimulationOptions> Set,
        bool Whole = false)
    {
        public Option<double?> Option { get; } = new Option<double?>(Name) { Description = Help }.Within(Least, Greatest);

        public SimulationOptions Apply(SimulationOptions options, ParseResult parsed) => parsed.GetValue(Option) switch
        {
            null => options,
            double value when Whole && !double.IsInteger(value) =>
                throw new UsageException($"{Name} cannot be {value}: give a whole number."),
            double value => Set(options, value),
        };
    }
}
