using System.CommandLine;
using System.Diagnostics;
using Evlume.Cli.Options;
using Evlume.Cli.Runs;
using Evlume.Cli.Terminal;
using Evlume.IO;
using Evlume.IO.Output;

namespace Evlume.Cli.Commands;

internal static class ReconstructCommand
{
    /// <summary>The images a second of a stream that is piped on: what a screen shows.</summary>
    private const double WatchedFps = 60;

    public static Command Create(Streams streams)
    {
        var input = new Argument<string>("INPUT")
        {
            Description = "A recording (a file or a folder), or a stream: - for standard input, or tcp://HOST:PORT.",
        };
        var output = new Option<string>("--output", "-o")
        {
            Description = "A video (.mp4, .mkv, .gif), raw intensity (.npy, .h5), a folder of images (no extension), or - for Y4M "
                + "on standard output.",
            HelpName = "OUTPUT",
            Required = true,
        };
        var outputs = new OutputOptions();
        var sources = new SourceOptions();
        var causal = new CausalOptions(sources, outputs);
        var command = new Command("reconstruct", "Make sharp, high-dynamic-range video from a recording or a stream.")
        {
            input,
            output,
        };
        outputs.AddTo(command);
        outputs.AddStandardOutputTo(command);
        causal.AddTo(command);
        sources.AddTo(command);
        command.SetAction(parsed =>
        {
            var clock = Stopwatch.StartNew();
            string path = parsed.GetRequiredValue(input), name = parsed.GetRequiredValue(output);
            bool isStream = LiveInput.IsStream(path), isCausal = causal.Applies(path, parsed);
            var asked = outputs.Times.Read(parsed) ?? (isStream && name == "-" ? OutputTimes.AtRate(WatchedFps) : null);
            var target = name != "-" ? outputs.Target(name, parsed)
                : outputs.StandardOutput((isStream ? asked?.ImagesPerSecond : null) ?? OutputTarget.DefaultPlaybackFps, parsed);
            try
            {
                var done = isStream ? new CausalRuns(sources, outputs).FromStream(path, target, asked, parsed, streams)
                    : isCausal ? new CausalRuns(sources, outputs).FromRecording(path, target, asked, parsed, streams)
                    : new OfflineRun(sources, outputs).FromRecording(path, target, asked, parsed, streams);
                var named = target.IsStandardOutput ? target with { Path = "standard output" } : target;
                streams.Notify(Figures.ClosingLine(named, done, clock.Elapsed));
            }
            catch (ReaderGoneException)
            {
                streams.Notify("Stopped: the reader of standard output has closed it.");
            }
            return streams.Cancellation.IsCancellationRequested && isStream ? Interruption.ExitCode : 0;
        });
        return command;
    }
}
