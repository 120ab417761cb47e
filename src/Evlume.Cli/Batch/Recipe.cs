using System.CommandLine;
using System.CommandLine.Parsing;
using System.Diagnostics;
using Evlume.Cli.Batch.Inputs;
using Evlume.Cli.Batch.State;
using Evlume.Cli.Options;
using Evlume.Cli.Runs;
using Evlume.Cli.Terminal;
using Evlume.IO.Output;

namespace Evlume.Cli.Batch;

/// <summary>The options of <c>reconstruct</c>, which a batch applies to each recording in turn.</summary>
internal sealed class Recipe
{
    private readonly Command _command = new("reconstruct");

    public Recipe()
    {
        Causal = new(Sources, Outputs);
        Outputs.AddTo(_command);
        Causal.AddTo(_command);
        Sources.AddTo(_command);
    }

    public OutputOptions Outputs { get; } = new();

    public SourceOptions Sources { get; } = new();

    public CausalOptions Causal { get; }

    public void AddTo(Command command)
    {
        foreach (var option in _command.Options)
            command.Add(option);
    }

    public bool Has(string option, ParseResult parsed) => Given(parsed).Any(given => given.Option.Name == option);

    /// <summary>The words that give these options again, each value passed through a function.</summary>
    public IEnumerable<string> Words(ParseResult parsed, Func<string, string> fill) =>
        Given(parsed).SelectMany(given => given.Option is Option<bool>
            ? [given.Option.Name]
            : given.Tokens.SelectMany(token => (string[])[given.Option.Name, fill(token.Value)]));

    /// <summary>The options for one recording, with <c>{dir}</c> and <c>{name}</c> filled in.</summary>
    public ParseResult For(string input, ParseResult parsed)
    {
        string folder = Directory.Exists(input) ? input : Path.GetDirectoryName(input)!, name = OutputNames.Stem(input);
        // In one pass, since a path may itself hold braces.
        string Fill(string value) => string.Join(folder, value.Split("{dir}").Select(piece => piece.Replace("{name}", name)));

        return _command.Parse([.. Words(parsed, Fill)], new() { ResponseFileTokenReplacer = null });
    }

    /// <summary>Refuses options that would fail for every recording, before any is begun or submitted.</summary>
    public void Check(string output, ParseResult parsed, Streams streams)
    {
        Outputs.Target(output, parsed);
        Outputs.Tone.Read(parsed);
        Sources.Input.Read(parsed, streams);
        if (Words(parsed, value => value).Any(word => word.Contains("{dir}") || word.Contains("{name}")))
            return;
        Outputs.Times.Read(parsed);
        Sources.Method.Read(parsed);
        Causal.Applies(output, parsed);
    }

    /// <summary>Covers all that decides the images. A file that an option names counts by what it holds, not by its path.</summary>
    public string FingerprintOf(string input, ParseResult parsed) => Fingerprint.Of(
        Given(parsed).Where(given => given.Option.Name is not ("--force" or "--threads"))
            .OrderBy(given => given.Option.Name, StringComparer.Ordinal)
            .SelectMany(given => ValuesOf(given).Prepend(given.Option.Name))
            .Append(Fingerprint.OfPath(input)));

    /// <summary>Reconstructs a whole recording, as <c>reconstruct</c> does.</summary>
    public void Run(string input, OutputTarget target, ParseResult parsed, Streams streams)
    {
        var clock = Stopwatch.StartNew();
        var asked = Outputs.Times.Read(parsed);
        var done = Causal.Applies(input, parsed)
            ? new CausalRuns(Sources, Outputs).FromRecording(input, target, asked, parsed, streams)
            : new OfflineRun(Sources, Outputs).FromRecording(input, target, asked, parsed, streams);
        streams.Notify(Figures.ClosingLine(target, done, clock.Elapsed));
    }

    private IEnumerable<OptionResult> Given(ParseResult parsed) => _command.Options.Select(parsed.GetResult).OfType<OptionResult>()
        .Where(result => !result.Implicit && (result.Option is not Option<bool> flag || parsed.GetValue(flag)));

    private static IEnumerable<string> ValuesOf(OptionResult given) => given.Option switch
    {
        Option<double?> => [$"{given.GetValueOrDefault<double?>():R}"],
        var option when option.HasChoices() => [given.GetValueOrDefault<string>()],
        _ => given.Tokens.Select(token => Path.Exists(token.Value) ? Fingerprint.OfPath(token.Value) : token.Value),
    };
}
