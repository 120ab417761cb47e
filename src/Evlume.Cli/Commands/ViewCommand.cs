using System.CommandLine;
using System.CommandLine.Parsing;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO;
using Evlume.Viewer.Sources;
using Evlume.Viewer.Tuning;
using Evlume.Viewer.Web;

namespace Evlume.Cli.Commands;

internal static class ViewCommand
{
    public static Command Create(Streams streams)
    {
        var input = new Argument<string>("INPUT")
        {
            Description = "A recording (a file or a folder), or a stream: - for standard input, or tcp://HOST:PORT.",
        };
        var port = new Option<double?>("--port") { Description = "The port on 127.0.0.1. Default: any free one." }
            .Within(0, ushort.MaxValue);
        var sources = new SourceOptions();
        var command = new Command("view", "Play, inspect and tune a reconstruction in a web browser.") { input, port };
        sources.AddTo(command);
        command.SetAction(parsed =>
        {
            double number = parsed.GetValue(port) ?? 0;
            if (!double.IsInteger(number))
                throw new UsageException($"--port cannot be {number}: give a whole number.");
            string path = parsed.GetRequiredValue(input);
            var invocation = new Invocation(path, Given(parsed, except: port));
            if (new CausalOptions(sources, new()).Applies(path, parsed))
                ViewStream(invocation, (int)number, parsed);
            else
                ViewRecording(invocation, (int)number, parsed);
        });
        return command;

        void ViewRecording(Invocation invocation, int number, ParseResult parsed)
        {
            using var source = sources.Open(invocation.Input, parsed, streams);
            using var recorded = new RecordedSource(source.Recording, source.Reconstruction, source.Options, streams.Notify);
            Serve(recorded, invocation, number, streams);
        }

        void ViewStream(Invocation invocation, int number, ParseResult parsed)
        {
            var options = sources.Method.Read(parsed);
            using var stream = LiveInput.Open(invocation.Input, sources.Input.Read(parsed, streams));
            using var live = new LiveSource(stream, options, message =>
            {
                // Ctrl-C ends the stream too, which is no news.
                if (!streams.Cancellation.IsCancellationRequested)
                    streams.Notify(message);
            });
            live.WaitForStart(streams.Cancellation);
            Serve(live, invocation, number, streams);
        }
    }

    private static void Serve(IFootageSource source, Invocation invocation, int port, Streams streams)
    {
        using var server = new ViewerServer(source, invocation, port);
        streams.Notify("Open this address in a web browser. Ctrl-C stops the viewer.");
        streams.Output.WriteLine(server.Address);
        streams.Output.Flush();
        streams.Cancellation.WaitHandle.WaitOne();
        streams.Cancellation.ThrowIfCancellationRequested();
    }

    private static List<(string, string?)> Given(ParseResult parsed, Option except) =>
    [
        .. parsed.CommandResult.Children.OfType<OptionResult>()
            .Where(result => !result.Implicit && result.Option != except && !result.Option.Recursive)
            .Where(result => result.Option is not Option<bool> flag || parsed.GetValue(flag))
            .SelectMany(result => result.Option is Option<bool>
                ? [(result.Option.Name, null)]
                : result.Tokens.Select(token => (result.Option.Name, (string?)token.Value))),
    ];
}
