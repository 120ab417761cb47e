using System.CommandLine;
using System.Globalization;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO.Output;

namespace Evlume.Cli.Commands;

internal static class ReconstructCommand
{
    public static Command Create(Streams streams)
    {
        var input = new Argument<string>("input") { Description = "The recording." };
        var output = new Option<string>("--output", "-o") { Description = "A .npy file.", Required = true };
        var listed = new Option<string?>("--times") { Description = "A file of output times, one a line, in seconds." };
        var force = new Option<bool>("--force") { Description = "Replace an existing output." };
        var sources = new SourceOptions();
        var command = new Command("reconstruct", "Make video from a recording.") { input, output, listed, force };
        sources.AddTo(command);
        command.SetAction(parsed =>
        {
            var times = parsed.GetValue(listed) is { } file
                ? OutputTimes.At(File.ReadLines(file).Select(line => (long)(decimal.Parse(line, CultureInfo.InvariantCulture) * 1e6m)))
                : OutputTimes.AtFrames;
            string path = parsed.GetRequiredValue(output);
            using var images = new NpyImageWriter(path, parsed.GetValue(force));
            using var list = new TimesWriter(TimesWriter.PathBeside(path), parsed.GetValue(force));
            using var source = sources.Open(parsed.GetRequiredValue(input), parsed, streams);
            foreach (var image in source.Reconstruction.Render(times, cancellation: streams.Cancellation))
            {
                images.Write(image.TimeUs, image.Raster);
                list.Write(image.TimeUs, image.Raster);
            }
            list.Complete();
            images.Complete();
        });
        return command;
    }
}
