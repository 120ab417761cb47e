using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using System.Reflection;
using Evlume.Cli.Commands;
using Evlume.Cli.Terminal;
using Evlume.IO;

namespace Evlume.Cli;

/// <summary>The command line: parses it, runs one command and turns its outcome into an exit code.</summary>
internal static class Tool
{
    public const int Failure = 1, BadUsage = 2;

    private static readonly (string Name, Func<Streams, Command> Create)[] Commands =
    [
        ("demo", DemoCommand.Create),
        ("info", InfoCommand.Create),
        ("reconstruct", ReconstructCommand.Create),
        ("calibrate", CalibrateCommand.Create),
        ("convert", ConvertCommand.Create),
        ("response", ResponseCommand.Create),
        ("simulate", SimulateCommand.Create),
        ("evaluate", EvaluateCommand.Create),
        ("compare", CompareCommand.Create),
        ("view", ViewCommand.Create),
        ("batch", BatchCommand.Create),
        ("completion", CompletionCommand.Create),
    ];

    public static string Version =>
        typeof(Tool).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('+')[0];

    public static int Run(string[] args, TextWriter output, TextWriter error, CancellationToken cancellation = default) =>
        Run(args, new Streams(output, error, cancellation));

    public static int Run(string[] args, Streams streams)
    {
        streams = streams.Printable();
        var version = new Option<bool>("--version") { Description = "Show the version." };
        var root = new Command("evlume", "Fuses an event camera's events and frames into sharp, high-dynamic-range video.")
        {
            version,
        };
        // Building every command's options would slow the start of the one that is wanted. Completion describes them all.
        var named = Array.FindAll(Commands, command => command.Name == args.FirstOrDefault() && command.Name != "completion");
        foreach (var (_, create) in named.Length > 0 ? named : Commands)
            root.Add(create(streams));
        root.SetAction(parsed =>
        {
            if (!parsed.GetValue(version))
                throw new UsageException("Name a command. `evlume demo` is a good first one, and `evlume --help` lists them all.");
            streams.Output.WriteLine(Version);
        });
        return Run(root, args, streams);
    }

    /// <summary>Gives a root command help and <c>--verbose</c>, runs it, and reports any failure in a sentence.</summary>
    public static int Run(Command root, string[] args, Streams streams)
    {
        var verbose = new Option<bool>("--verbose") { Description = "Show stack traces.", Recursive = true };
        root.Add(verbose);
        root.Add(new HelpOption("--help", "-h") { Description = "Show help." });
        try
        {
            // No response files: a name that starts with @ is a name.
            var parsed = root.Parse(args, new() { ResponseFileTokenReplacer = null });
            if (parsed.Errors.Count > 0)
                throw new UsageException(UsageMessage.For(parsed));
            RefuseStreams(parsed);
            return parsed.Invoke(new()
            {
                Output = streams.Output,
                Error = streams.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            });
        }
        catch (Exception failure)
        {
            // After Ctrl-C, any failure is its consequence: child processes get the signal too.
            var (code, message) = streams.Cancellation.IsCancellationRequested
                ? (Interruption.ExitCode, "Interrupted.")
                : Explain(failure);
            streams.Notify(args.Contains(verbose.Name) && code != BadUsage ? $"{message}\n{failure}" : message);
            return code;
        }
    }

    /// <summary>The exit code and the one sentence for a failure.</summary>
    public static (int Code, string Message) Explain(Exception failure) => failure switch
    {
        AggregateException { InnerException: { } cause } => Explain(cause),
        UsageException => (BadUsage, failure.Message),
        EvlumeException => (Failure, failure.Message),
        IOException when IsDiskFull(failure) =>
            (Failure, $"The disk is full ({failure.Message.TrimEnd('.')}): free some space, or write somewhere else."),
        IOException or UnauthorizedAccessException => (Failure, failure.Message.TrimEnd('.') + "."),
        OutOfMemoryException => (Failure, "There is not enough memory: close other programs, or raise the job's limit."),
        _ => (Failure, $"Evlume has a fault ({failure.Message.TrimEnd('.')}): please report it, with what --verbose prints."),
    };

    /// <summary>Most commands read their input more than once, which a stream does not allow.</summary>
    private static void RefuseStreams(ParseResult parsed)
    {
        var command = parsed.CommandResult;
        var inputs = command.Children.Where(child => child is ArgumentResult or OptionResult { Option.Name: "--frames" or "--reference" });
        if (command.Command.Name is not ("reconstruct" or "view")
            && inputs.SelectMany(input => input.Tokens).FirstOrDefault(token => LiveInput.IsStream(token.Value)) is { } stream)
        {
            throw new UsageException(
                $"{command.Command.Name} reads files, and {stream.Value} is a stream: record it to a file first, or give it to "
                + "`evlume reconstruct` or `evlume view`.");
        }
    }

    // ENOSPC on Unix, ERROR_DISK_FULL on Windows.
    private static bool IsDiskFull(Exception failure) => failure.HResult is 28 or unchecked((int)0x80070070);
}
