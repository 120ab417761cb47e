using System.CommandLine;

namespace Evlume.Cli.Options;

/// <summary>The options that choose the method and its parameters.</summary>
internal sealed class MethodOptions
{
    private static readonly AkfOptions Usual = new();

    private readonly Option<string?> _method = new Option<string?>("--method")
    {
        Description = "The smoother (default), the paper's filter, the complementary filter, "
            + "frame augmentation alone, or events alone.",
    }.WithChoices("smoother", "akf", "cf", "edi", "events");

    private readonly Option<bool> _mono = new("--mono") { Description = "Make grey images from colour frames." };
    private readonly Option<bool> _noDeblur =
        new("--no-deblur") { Description = "Take each frame as sharp at the middle of its exposure." };
    private readonly CameraOptions _camera = new();
    private readonly ResponseOption _response = new();

    private readonly NumberOptions<ReconstructionOptions> _general = new NumberOptions<ReconstructionOptions>()
        .With("--threads", 1, 1024, "Threads that filter. The result does not depend on it. Default: one a core.",
            (options, value) => value == (int)value
                ? options with { Threads = (int)value }
                : throw new UsageException($"--threads cannot be {value}: give a whole number."))
        .With("--lookahead", 0, 600,
            "smoother: how far later frames reach back, in seconds. Default: 2, or what fits in 320 MiB.",
            (options, value) => options with { LookaheadUs = (long)(value * 1e6) })
        .With("--cutoff", 1e-4, 1e4,
            $"cf, events: the crossover frequency, in hertz. Default: {new ReconstructionOptions().CutoffHz}.",
            (options, value) => options with { CutoffHz = value });

    private readonly NumberOptions<AkfOptions> _akf = new NumberOptions<AkfOptions>()
        .With("--process-noise", 0, 1e4, $"akf: sigma²_proc, in log intensity² a second. Default: {Usual.ProcessNoise}.",
            (akf, value) => akf with { ProcessNoise = value })
        .With("--isolated-noise", 0, 1e4,
            $"akf: sigma²_iso, in log intensity² a second since a neighbour fired. Default: {Usual.IsolatedNoise}.",
            (akf, value) => akf with { IsolatedNoise = value })
        .With("--refractory-noise", 0, 1e4, $"akf: sigma²_ref, in log intensity² an event. Default: {Usual.RefractoryNoise}.",
            (akf, value) => akf with { RefractoryNoise = value })
        .With("--refractory-bound", 0, 1,
            $"akf: the upper bound on the refractory period, in seconds. Default: {Usual.RefractoryBoundUs / 1e6}.",
            (akf, value) => akf with { RefractoryBoundUs = (long)Math.Round(value * 1e6) })
        .With("--image-variance", 1e-12, 1e4, "akf: sigma²_im, in full scale² x seconds. Default: from the frame noise.",
            (akf, value) => akf with { ImageVariance = value })
        .With("--weight-floor", 1e-9, 1,
            $"akf: the least weight of a frame value, 1 being well exposed; it caps the covariance. Default: {Usual.WeightFloor}.",
            (akf, value) => akf with { WeightFloor = value })
        .With("--initial-variance", 0, 1e4, $"akf: the first P, in log intensity². Default: {Usual.InitialVariance}.",
            (akf, value) => akf with { InitialVariance = value })
        .With("--scale-limit", 1, 100,
            $"akf, edi: the greatest factor by which a pixel's threshold is scaled. Default: {Usual.ScaleLimit}.",
            (akf, value) => akf with { ScaleLimit = value });

    public void AddTo(Command command)
    {
        command.Add(_method);
        _general.AddTo(command);
        command.Add(_noDeblur);
        command.Add(_mono);
        AddCameraTo(command);
        _akf.AddTo(command);
    }

    /// <summary>Only the options that describe the camera, for a command that calibrates but makes no images.</summary>
    public void AddCameraTo(Command command)
    {
        _response.AddTo(command);
        _camera.AddTo(command);
    }

    public ReconstructionOptions Read(ParseResult parsed) => _general.Apply(new()
    {
        Method = parsed.GetValue(_method) is { } method ? Enum.Parse<Method>(method, ignoreCase: true) : null,
        Mono = parsed.GetValue(_mono),
        Deblur = !parsed.GetValue(_noDeblur),
        Response = _response.Read(parsed),
        Profile = _camera.Read(parsed),
        Akf = _akf.Apply(Usual, parsed),
    }, parsed);

    /// <summary>A warning when an option was given that the method has no use for.</summary>
    public string? Unused(Method method, ParseResult parsed)
    {
        if (method is not (Method.Akf or Method.Edi) && _akf.FirstGiven(parsed) is { } name)
            return $"{name} has an effect only with --method akf.";
        if (method is not (Method.Cf or Method.Events) && _general.IsGiven("--cutoff", parsed))
            return "--cutoff has an effect only with --method cf or events.";
        return method != Method.Smoother && _general.IsGiven("--lookahead", parsed)
            ? "--lookahead has an effect only with the smoother."
            : null;
    }
}
