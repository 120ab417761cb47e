using System.CommandLine;
using Evlume.Brackets;
using Evlume.Cli;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO;
using Evlume.IO.Brackets;
using Evlume.IO.Output;
using Evlume.Lab.Response;
using Evlume.Rig.References;
using Evlume.Rigs;

namespace Evlume.Rig.Commands;

internal static class ReferenceCommand
{
    public static Command Create(Streams streams)
    {
        var input = new Argument<string>("INPUT") { Description = "A recording of a still, distant scene." };
        var folder = new Option<string>("--bracket")
        {
            Description = "Pictures of that scene from the frame camera, about a stop apart.",
            HelpName = "DIR",
            Required = true,
        };
        var exposures = new Option<string?>("--exposures")
        {
            Description = "Their exposure times in seconds, as a file or as 1/250,1/125,... Default: a list in the folder, or " +
                "else EXIF.",
            HelpName = "FILE|LIST",
        };
        var output = new Option<string>("--output", "-o")
        {
            Description = "The reference: .npy, .h5, or a folder of EXR images. Uncovered pixels are NaN.",
            Required = true,
        };
        var profile = new Option<string?>("--profile")
        {
            Description = "Take the rig from a profile that `evlume calibrate` saved.",
            HelpName = "FILE.json",
        };
        var force = new Option<bool>("--force") { Description = "Replace an earlier output." };
        var command = new Command("reference", "Make HDR ground truth for each frame, for `evlume evaluate`.")
        {
            input, folder, exposures, output, profile, force,
        };
        var (reading, rig, curve) = (new InputOptions(), new RigOptions(), new ResponseOption());
        curve.AddTo(command);
        reading.AddTo(command);
        rig.AddTo(command);
        command.SetAction(parsed =>
        {
            var (from, bracketPath) = (parsed.GetRequiredValue(input), parsed.GetRequiredValue(folder));
            var target = Target(parsed.GetRequiredValue(output)) with { Replace = parsed.GetValue(force) };
            OpenCv.Require();
            foreach (string path in new[] { target.Path, target.TimesPath }.OfType<string>())
                OverwriteGuard.ProtectInputs(path, [from, bracketPath, parsed.GetValue<string?>("--frames")], target.IsEarlierOutput);
            using var writer = target.Open(streams.Cancellation);
            var camera = parsed.GetValue(profile) is { } saved ? ProfileFile.Load(saved) : new();
            using var recording = Recording.Open(from, rig.Inform(reading.Read(parsed, streams), camera, parsed));
            var bracket = BracketFolder.Read(bracketPath, parsed.GetValue(exposures), streams.Notify, streams.Cancellation);
            var response = curve.Read(parsed) ?? recording.Info.Response ?? ResponseOf(bracket, streams);
            var request = rig.Read(recording, new() { Response = response, Profile = camera }, parsed, streams);
            int count = Write(RigAligner.Align(recording, request), request.OnFrameGrid, bracket, response, writer, streams);
            streams.Output.WriteLine($"Wrote {count} images to {target.Path}, for `evlume evaluate --reference`.");
        });
        return command;
    }

    private static OutputTarget Target(string path) => new(path, Path.GetExtension(path) switch
    {
        "" when path.Trim() is not ("" or "-") => OutputFormat.Exr,
        var extension when OutputTarget.FileFormatOf(extension) is (OutputFormat.Npy or OutputFormat.Hdf5) and var format => format,
        _ => throw new UsageException($"A reference holds floating-point values: name a .npy or .h5 file or a folder, not '{path}'."),
    });

    private static ResponseCurve ResponseOf(Bracket bracket, Streams streams)
    {
        if (bracket.IsLinear())
            return ResponseCurve.Linear;
        streams.Notify("The camera is not linear, so its response is estimated from the bracket: save it with `evlume response`, " +
            "and give it to `evlume reconstruct` with --response.");
        return Robertson.Estimate(bracket, streams.Cancellation);
    }

    private static int Write(
        AlignedRecording aligned, bool onFrameGrid, Bracket bracket, ResponseCurve response, IImageWriter writer, Streams streams)
    {
        string name = aligned.Recording.Info.Name;
        var frames = aligned.Synchronised.ReadFrames();
        var first = frames.FirstOrDefault() ?? throw new EvlumeException($"{name} has no frames: add them with --frames.");
        using var video = new ReferenceVideo(
            bracket.Merge(response, bracket.MiddleSeconds), first, response, aligned.Geometry, onFrameGrid);
        int count = 0, unmatched = 0;
        foreach (var frame in frames)
        {
            streams.Cancellation.ThrowIfCancellationRequested();
            var image = video.At(frame);
            (count, unmatched) = (count + 1, unmatched + (image is null ? 1 : 0));
            writer.Write(frame.TimeUs, image ?? video.Uncovered);
        }
        if (unmatched == count)
            throw new EvlumeException(
                $"{bracket.Name} has no overlap with any frame of {name}: both must show the same textured scene.");
        if (unmatched > 0)
            streams.Notify($"{unmatched} of {count} frames could not be matched with the bracket, and are left uncovered.");
        writer.Complete();
        return count;
    }
}
