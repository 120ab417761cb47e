using System.CommandLine;
using Evlume.Cli.Commands;
using Evlume.Cli.Terminal;

namespace Evlume.Cli;

/// <summary>The command line: parses it, runs one command and turns its outcome into an exit code.</summary>
internal static class Tool
{
    public static int Run(string[] args, TextWriter output, TextWriter error, CancellationToken cancellation = default)
    {
        var verbose = new Option<bool>("--verbose") { Description = "Show stack traces.", Recursive = true };
        var terminal = new Streams(output, error, cancellation);
        var root = new RootCommand("Fuses an event camera's events and frames into sharp, high-dynamic-range video.")
        {
            verbose,
            DemoCommand.Create(terminal),
            InfoCommand.Create(terminal),
            ReconstructCommand.Create(terminal),
            CalibrateCommand.Create(terminal),
            ConvertCommand.Create(terminal),
            ResponseCommand.Create(terminal),
            SimulateCommand.Create(terminal),
            EvaluateCommand.Create(terminal),
            CompareCommand.Create(terminal),
            ViewCommand.Create(terminal),
            BatchCommand.Create(terminal),
        };
        var parsed = root.Parse(args);
        try
        {
            int code = parsed.Invoke(new() { Output = output, Error = error, EnableDefaultExceptionHandler = false });
            return parsed.Errors.Count > 0 ? 2 : code;
        }
        catch (Exception failure) when (failure is EvlumeException or UsageException)
        {
            error.WriteLine(parsed.GetValue(verbose) ? failure.ToString() : failure.Message);
            return failure is UsageException ? 2 : 1;
        }
    }
}
