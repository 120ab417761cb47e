using System.CommandLine;

namespace Evlume.Cli.Options;

/// <summary><c>--clip LOW:HIGH</c>, in 8-bit levels.</summary>
internal sealed class ClipOption(string description)
{
    private readonly Option<string?> _clip = new("--clip") { Description = description, HelpName = "LOW:HIGH" };

    public void AddTo(Command command) => command.Add(_clip);

    /// <summary>The levels as shares of full scale; null when the option is absent.</summary>
    public (double Low, double High)? Read(ParseResult parsed) => parsed.GetValue(_clip) switch
    {
        null => null,
        var text when text.Split(':') is [var first, var second]
            && byte.TryParse(first, out byte low) && byte.TryParse(second, out byte high) && low < high =>
                (low / 255.0, high / 255.0),
        var text =>
            throw new UsageException($"--clip cannot be '{text}': give two rising whole levels from 0 to 255, such as 100:160."),
    };
}
