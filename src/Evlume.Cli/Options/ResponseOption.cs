using System.CommandLine;

namespace Evlume.Cli.Options;

/// <summary><c>--response</c>: a named curve or a file from <c>evlume response</c>.</summary>
internal sealed class ResponseOption
{
    private readonly Option<string?> _response = new("--response") { Description = "The frame camera's response." };

    public void AddTo(Command command) => command.Add(_response);

    public ResponseCurve? Read(ParseResult parsed) => parsed.GetValue(_response) == "srgb" ? ResponseCurve.Srgb : null;
}
