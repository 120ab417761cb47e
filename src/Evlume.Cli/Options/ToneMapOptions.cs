using System.CommandLine;
using Evlume.ToneMapping;

namespace Evlume.Cli.Options;

/// <summary>The options that fit intensity onto a display.</summary>
internal sealed class ToneMapOptions
{
    private readonly Option<string?> _operator = new Option<string?>("--tone-map")
    {
        Description = "How video and PNG show intensity. Default: log, which follows the scene.",
    }.WithChoices("log", "local", "percentile", "fixed");

    private readonly Option<double?> _black = new Option<double?>("--black")
    {
        Description = "For the fixed tone map: the intensity shown as black, in frames' full scales. Default: 0.",
    }.Within(-1e6, 1e6);

    private readonly Option<double?> _white = new Option<double?>("--white")
    {
        Description = "For the fixed tone map: the intensity shown as white, in frames' full scales. Default: 1.",
    }.Within(-1e6, 1e6);

    private readonly Option<double?> _percentile = new Option<double?>("--percentile")
    {
        Description = "For the percentile tone map: the pixels clipped at each end, in percent. Default: 1.",
    }.Within(0, 49);

    private readonly Option<double?> _gamma = new Option<double?>("--gamma")
    {
        Description = "Raise the tone curve to the power 1/N; above 1 brightens. Default: 1.",
    }.Within(0.1, 10);

    private Option[] All => [_operator, _black, _white, _percentile, _gamma];

    public void AddTo(Command command) => Array.ForEach(All, command.Add);

    public Option? FirstGiven(ParseResult parsed) => All.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false });

    /// <summary>A tone map's own option chooses that tone map.</summary>
    public ToneOptions Read(ParseResult parsed)
    {
        double? black = parsed.GetValue(_black), white = parsed.GetValue(_white), percentile = parsed.GetValue(_percentile);
        bool hasRange = (black ?? white) is not null;
        var chosen = parsed.GetValue(_operator) is { } name ? Enum.Parse<ToneOperator>(name, ignoreCase: true)
            : hasRange ? ToneOperator.Fixed : percentile is not null ? ToneOperator.Percentile : ToneOperator.Log;
        if (hasRange && chosen != ToneOperator.Fixed)
            throw new UsageException("--black and --white are for --tone-map fixed: leave them out, or choose that.");
        if (percentile is not null && chosen != ToneOperator.Percentile)
            throw new UsageException("--percentile is for --tone-map percentile: leave it out, or choose that.");

        var defaults = new ToneOptions();
        var options = new ToneOptions
        {
            Operator = chosen,
            Black = (float?)black ?? defaults.Black,
            White = (float?)white ?? defaults.White,
            ClippedPercent = (float?)percentile ?? defaults.ClippedPercent,
            Gamma = (float?)parsed.GetValue(_gamma) ?? defaults.Gamma,
        };
        return options.White > options.Black
            ? options
            : throw new UsageException($"--white ({options.White}) must be above --black ({options.Black}).");
    }
}
