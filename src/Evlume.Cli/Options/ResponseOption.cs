using System.CommandLine;
using System.Globalization;
using Evlume.IO.Response;

namespace Evlume.Cli.Options;

/// <summary><c>--response</c>: a named curve or a file from <c>evlume response</c>.</summary>
internal sealed class ResponseOption(string name = "--response", string purpose = "The frame camera's response")
{
    private const string GammaPrefix = "gamma:";

    public Option<string?> Option { get; } = new(name)
    {
        Description = $"{purpose}: linear, srgb, gamma:G (light = value^G) or a file from 'evlume response'.",
        HelpName = "CURVE",
    };

    public void AddTo(Command command) => command.Add(Option);

    public ResponseCurve? Read(ParseResult parsed) => parsed.GetValue(Option) is not { } text ? null : text.ToLowerInvariant() switch
    {
        "linear" => ResponseCurve.Linear,
        "srgb" => ResponseCurve.Srgb,
        var lower when lower.StartsWith(GammaPrefix, StringComparison.Ordinal) => ReadGamma(text[GammaPrefix.Length..]),
        _ when File.Exists(text) => ResponseFile.Read(text),
        _ => throw new EvlumeException($"{name} {text} is neither a file nor linear, srgb or gamma:G: check its spelling."),
    };

    private ResponseCurve ReadGamma(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double gamma) && gamma is >= 0.1 and <= 10
            ? ResponseCurve.Gamma(gamma)
            : throw new UsageException($"{name} cannot have a gamma of '{text}': give a number from 0.1 to 10, as in gamma:2.2.");
}
