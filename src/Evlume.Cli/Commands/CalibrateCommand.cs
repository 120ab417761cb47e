using System.CommandLine;
using System.Text.Json.Nodes;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO;
using Evlume.IO.Output;

namespace Evlume.Cli.Commands;

internal static class CalibrateCommand
{
    public static Command Create(Streams streams)
    {
        var input = new Argument<string>("INPUT") { Description = "The recording: a file or a folder." };
        var output = new Option<string?>("--output", "-o")
        {
            Description = "Save the profile, for --profile.",
            HelpName = "FILE.json",
        };
        var force = new Option<bool>("--force") { Description = "Replace an earlier output." };
        var overlay = new OverlayOption();
        var sources = new SourceOptions();
        var command = new Command("calibrate", "Estimate a camera's thresholds, noise, clip levels and lag from a recording.")
        {
            input, output, force,
        };
        overlay.AddTo(command);
        sources.Method.AddCameraTo(command);
        sources.Input.AddTo(command);
        sources.Rig.AddTo(command);
        command.SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(input);
            using var staged = parsed.GetValue(output) is { } name ? Stage(name, path, parsed.GetValue(force)) : null;
            using var source = sources.Open(path, parsed, streams, summarise: false);
            var calibration = source.Reconstruction.Calibration;
            foreach (string line in CalibrationReport.Table(calibration, source.Reconstruction.StartUs))
                streams.Output.WriteLine(line);
            overlay.Write(source, parsed, streams);
            if (staged is null)
                return;
            var fit = calibration.Fit is { } found
                ? new JsonObject { ["rSquared"] = Math.Round(found.Explained, 4), ["frames"] = found.Frames }
                : null;
            ProfileFile.Write(calibration.Profile, fit, staged);
            streams.Notify($"Saved the profile in {parsed.GetValue(output)}: use it with --profile.");
        });
        return command;
    }

    private static StagedOutput Stage(string output, string input, bool replace)
    {
        OverwriteGuard.ProtectInputs(output, [input], isEarlierOutput: () => ProfileFile.IsProfile(output));
        OverwriteGuard.RequireKind(output, isOwnFile: null);
        return new(output, replace);
    }
}
