using System.CommandLine;
using Evlume.Cli.Terminal;
using Evlume.IO.Sequences;
using Evlume.Lab.Comparison;
using Evlume.Lab.Metrics.HdrVdp;
using Evlume.Sequences;

namespace Evlume.Cli.Options;

/// <summary>The options that say how images are held against a reference, for <c>evaluate</c> and <c>compare</c>.</summary>
internal sealed class ScoreOptions
{
    private static readonly ScoringOptions Defaults = new();

    private readonly Option<double?> _tolerance = Number(
        "--tolerance", "MS", "How far apart two images' times may be and still match, in milliseconds.",
        Defaults.ToleranceUs / 1e3, 0, 1e6);

    private readonly Option<double?> _peak = Number(
        "--peak", "VALUE", "The brightest value that the mu-law scores tell apart, in units of white.", Defaults.Peak, 1e-6, 1e9);

    private readonly Option<double?> _white = Number(
        "--white-luminance", "CD_M2", "For the Q-score: how bright the value 1 is shown, in cd/m².",
        new Viewing().WhiteLuminance, 1e-3, 1e5);

    private readonly Option<double?> _resolution = Number(
        "--pixels-per-degree", "N", "For the Q-score: pixels in one degree of the viewer's field.",
        new Viewing().PixelsPerDegree, 5, 500);

    private readonly Option<bool> _skipQ = new("--no-q") { Description = "Leave out the Q-score, which takes most of the time." };

    public void AddTo(Command command)
    {
        foreach (var option in (Option[])[_tolerance, _peak, _white, _resolution, _skipQ])
            command.Add(option);
    }

    public ScoringOptions Read(ParseResult parsed, Streams streams)
    {
        double Value(Option<double?> option) => parsed.GetValue(option).GetValueOrDefault();
        HashSet<string> said = [];
        return new()
        {
            ToleranceUs = (long)Math.Round(Value(_tolerance) * 1e3),
            Peak = Value(_peak),
            Viewing = parsed.GetValue(_skipQ)
                ? null
                : new() { WhiteLuminance = Value(_white), PixelsPerDegree = Value(_resolution) },
            Notify = message =>
            {
                if (said.Add(message))
                    streams.Notify(message);
            },
        };
    }

    /// <summary>The reference with the pixels of a mask file left out, if one is named.</summary>
    public static IImageSequence Masked(IImageSequence reference, string? maskPath) =>
        maskPath is null ? reference : new MaskedSequence(reference, ImageSequence.OpenUntimed(maskPath));

    private static Option<double?> Number(string name, string unit, string description, double usual, double least, double most) =>
        new Option<double?>(name) { Description = description, HelpName = unit, DefaultValueFactory = _ => usual }
            .Within(least, most);
}
