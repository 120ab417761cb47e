using System.CommandLine;
using System.Diagnostics;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;

namespace Evlume.Cli.Commands;

internal static class ReconstructCommand
{
    public static Command Create(Streams streams)
    {
        var input = new Argument<string>("INPUT") { Description = "The recording: a file or a folder." };
        var output = new Option<string>("--output", "-o")
        {
            Description = "A video (.mp4, .mkv, .gif), raw intensity (.npy, .h5), or a folder of images (no extension).",
            HelpName = "OUTPUT",
            Required = true,
        };
        var outputs = new OutputOptions();
        var sources = new SourceOptions();
        var command = new Command("reconstruct", "Make sharp, high-dynamic-range video from a recording.") { input, output };
        outputs.AddTo(command);
        sources.AddTo(command);
        command.SetAction(parsed =>
        {
            var clock = Stopwatch.StartNew();
            string path = parsed.GetRequiredValue(input);
            var target = outputs.Target(parsed.GetRequiredValue(output), parsed);
            var asked = outputs.Times.Read(parsed);
            using var export = outputs.Open(target, path, parsed, streams);
            using var source = sources.Open(path, parsed, streams);
            var times = outputs.Times.For(source, asked, parsed);
            var done = outputs.Run(export, source, times, parsed, streams);
            TimeOptions.WarnOfStrayTimes(source, times, done, streams);
            streams.Notify(Figures.ClosingLine(target, done, clock.Elapsed));
        });
        return command;
    }
}
