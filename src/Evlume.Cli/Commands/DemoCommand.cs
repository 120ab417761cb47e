using System.CommandLine;
using Evlume.Cli.Terminal;

namespace Evlume.Cli.Commands;

internal static class DemoCommand
{
    public static Command Create(Streams streams) => new("demo");
}
