using System.CommandLine;

namespace Evlume.Cli.Options;

/// <summary>The options that choose the method and its parameters.</summary>
internal sealed class MethodOptions
{
    private readonly Option<Method?> _method = new("--method") { Description = "The method." };
    private readonly Option<int?> _threads = new("--threads") { Description = "Worker threads." };
    private readonly ResponseOption _response = new();

    public void AddTo(Command command)
    {
        command.Add(_method);
        command.Add(_threads);
        _response.AddTo(command);
    }

    public ReconstructionOptions Read(ParseResult parsed) =>
        new() { Method = parsed.GetValue(_method), Threads = parsed.GetValue(_threads), Response = _response.Read(parsed) };
}
