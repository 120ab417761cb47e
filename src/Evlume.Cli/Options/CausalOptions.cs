using System.CommandLine;
using Evlume.IO;

namespace Evlume.Cli.Options;

/// <summary><c>--causal</c>, and which other options it and a stream rule out.</summary>
internal sealed class CausalOptions(SourceOptions sources, OutputOptions outputs)
{
    private readonly Option<bool> _causal = new("--causal")
    {
        Description = "Make each image only from what came before it, calibrating along the way. Streams always are.",
    };

    public void AddTo(Command command) => command.Add(_causal);

    /// <summary>Whether an input is to be filtered causally. Options that cannot work then are refused.</summary>
    public bool Applies(string path, ParseResult parsed)
    {
        bool isStream = LiveInput.IsStream(path);
        if (!isStream && sources.Input.Paths(parsed) is [{ } frames, ..] && LiveInput.IsStream(frames))
            throw new UsageException($"--frames {frames} is a stream, and {path} is not: stream both, or record both to files.");
        if (!isStream && !parsed.GetValue(_causal))
            return false;
        var options = sources.Method.Read(parsed);
        if (options.Method is not (null or Method.Events) || options.LookaheadUs is not null)
        {
            string option = options.LookaheadUs is null ? $"--method {options.Method.ToString()!.ToLowerInvariant()}" : "--lookahead";
            throw new UsageException(isStream
                ? $"A stream gets the causal filter, so {option} does not apply: leave it out, or record the stream to a file first."
                : $"--causal has a filter of its own, so {option} does not apply: leave out one of the two.");
        }
        string? rereads = outputs.Compares(parsed) ? "--compare"
            : RigOption(parsed) ?? (options.Profile.Alignment is null ? null : "A rig's profile");
        if (isStream && rereads is not null)
        {
            throw new UsageException(
                $"{rereads} needs an input that can be read again, and {path} is a stream: record it to a file first.");
        }
        return true;
    }

    private string? RigOption(ParseResult parsed)
    {
        var rig = new Command("rig");
        sources.Rig.AddTo(rig);
        return rig.Options.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false })?.Name;
    }
}
