using System.CommandLine;
using Evlume.Cli.Completion;
using Evlume.Cli.Terminal;

namespace Evlume.Cli.Commands;

internal static class CompletionCommand
{
    public static Command Create(Streams streams)
    {
        var shell = new Argument<string>("SHELL") { Description = "The shell." }.AcceptOnlyFromAmong("bash", "zsh", "fish");
        var command = new Command("completion", "Print a script that makes the Tab key complete commands and options.") { shell };
        command.SetAction(parsed =>
            streams.Output.Write(CompletionScript.For(parsed.RootCommandResult.Command, parsed.GetRequiredValue(shell))));
        return command;
    }
}
