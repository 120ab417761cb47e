using System.CommandLine;
using Evlume.Cli.Terminal;

namespace Evlume.Cli.Commands;

internal static class BatchCommand
{
    public static Command Create(Streams streams) => new("batch");
}
