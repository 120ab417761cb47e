using System.CommandLine;
using Evlume.Brackets;
using Evlume.Cli.Terminal;
using Evlume.IO.Brackets;
using Evlume.IO.Images.Exr;
using Evlume.IO.Images.Tiff;
using Evlume.IO.Output;
using Evlume.IO.Response;
using Evlume.Lab.Response;

namespace Evlume.Cli.Commands;

internal static class ResponseCommand
{
    private const double WidestGoodStep = 1.6;

    public static Command Create(Streams streams)
    {
        var folder = new Argument<string>("BRACKET_DIR") { Description = "Pictures of a still scene, about a stop apart." };
        var output = new Option<string>("--output", "-o")
        {
            Description = "The CSV to write; its plot goes beside it as SVG.",
            HelpName = "FILE",
            Required = true,
        };
        var exposures = new Option<string?>("--exposures")
        {
            Description =
                "The exposure times in seconds, as a file or as 1/250,1/125,... [default: a list in the folder, or else EXIF]",
            HelpName = "FILE|LIST",
        };
        var merge = new Option<string?>("--merge")
        {
            Description = "Also write the bracket's HDR image, as .exr or .tif; 1 is white at the middle exposure.",
            HelpName = "IMAGE",
        };
        var force = new Option<bool>("--force") { Description = "Replace existing outputs." };
        var command = new Command("response", "Estimate a frame camera's response from an exposure bracket.")
        {
            folder, output, exposures, merge, force,
        };
        command.SetAction(parsed => Run(
            parsed.GetRequiredValue(folder), parsed.GetValue(exposures), parsed.GetRequiredValue(output), parsed.GetValue(merge),
            parsed.GetValue(force), streams));
        return command;
    }

    private static void Run(string folder, string? exposures, string output, string? merge, bool force, Streams streams)
    {
        if (Path.GetExtension(output).ToLowerInvariant() is not (".csv" or ".txt"))
            throw new UsageException($"The response is a CSV file: name it like response.csv, not {output}.");
        var encode = merge is null ? null : EncoderFor(merge);
        string plotPath = Path.ChangeExtension(output, ".svg");
        foreach (string path in new[] { output, plotPath, merge }.OfType<string>())
        {
            OverwriteGuard.RequireKind(path, isOwnFile: null);
            OverwriteGuard.ProtectInputs(path, [folder, exposures], () => !BracketFolder.IsInput(path));
        }
        using StagedOutput table = new(output, force), plot = new(plotPath, force);
        using var image = merge is null ? null : new StagedOutput(merge, force);

        var bracket = BracketFolder.Read(folder, exposures, streams.Notify, streams.Cancellation);
        Describe(bracket, streams);
        var curve = Robertson.Estimate(bracket, streams.Cancellation);
        using (var writer = new StreamWriter(table.CreateFile()))
            ResponseFile.Write(writer, curve);
        using (var stream = plot.CreateFile())
            ResponsePlot.Write(stream, curve);
        if (image is not null)
        {
            using var stream = image.CreateFile();
            encode!(stream, bracket.Merge(curve, bracket.MiddleSeconds));
        }

        streams.Cancellation.ThrowIfCancellationRequested();
        image?.Commit();
        plot.Commit();
        table.Commit();
        streams.Output.WriteLine($"Wrote {output}, for --response, and its plot {plotPath}.");
        if (merge is not null)
            streams.Output.WriteLine($"Wrote {merge}, in which 1 is white at {bracket.MiddleSeconds:G4} s.");
    }

    private static Action<Stream, Raster> EncoderFor(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".exr" => ExrEncoder.Write,
        ".tif" or ".tiff" => TiffEncoder.Write,
        _ => throw new UsageException($"--merge writes floating-point values: name an .exr or .tif file, not {path}."),
    };

    private static void Describe(Bracket bracket, Streams streams)
    {
        streams.Notify(
            $"{bracket.Shots.Count} pictures from {bracket.Shots[0].Seconds:G4} s to {bracket.Shots[^1].Seconds:G4} s; "
            + $"the camera responds between levels {bracket.Black} and {bracket.White} of 255.");
        if (bracket.WidestStep > WidestGoodStep)
            streams.Notify(
                $"Exposures {bracket.WidestStep:F1} stops apart can leave the curve several percent out: a stop apart is better.");
    }
}
