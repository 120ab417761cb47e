using System.CommandLine;
using Evlume.Cli.Terminal;

namespace Evlume.Cli.Commands;

internal static class ViewCommand
{
    public static Command Create(Streams streams) => new("view");
}
