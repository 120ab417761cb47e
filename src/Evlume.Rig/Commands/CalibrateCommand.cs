using System.CommandLine;
using Evlume.Cli;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO;
using Evlume.IO.Output;
using Evlume.IO.Rigs;
using Evlume.Rig.Checkerboards;
using Evlume.Rigs;

namespace Evlume.Rig.Commands;

internal static class CalibrateCommand
{
    // In event pixels: a calibration that misses by more is wrong, not merely rough.
    private const double WorstTransferError = 3;

    public static Command Create(Streams streams)
    {
        var input = new Argument<string>("INPUT")
        {
            Description = "A recording of a blinking checkerboard from ten or more directions.",
        };
        var output = new Option<string>("--output", "-o")
        {
            Description = "The camchain to write, for --rig.",
            HelpName = "FILE",
            Required = true,
        };
        var corners = new Option<string>("--board")
        {
            Description = "The board's inner corners, such as 9x6 for 10x7 squares.",
            HelpName = "COLUMNSxROWS",
            Required = true,
        };
        var square = new Option<double?>("--square")
        {
            Description = "The side of a square, in metres.",
            HelpName = "METRES",
            Required = true,
        }.Within(1e-4, 10);
        var force = new Option<bool>("--force") { Description = "Replace an earlier output." };
        var command = new Command("calibrate", "Find both cameras' intrinsics and the pose between them.")
        {
            input, output, corners, square, force,
        };
        var (reading, rig) = (new InputOptions(), new RigOptions());
        reading.AddTo(command);
        rig.AddClocksTo(command);
        command.SetAction(parsed =>
        {
            var board = ParseBoard(parsed.GetRequiredValue(corners), parsed.GetRequiredValue(square)!.Value);
            var (from, to) = (parsed.GetRequiredValue(input), parsed.GetRequiredValue(output));
            OpenCv.Require();
            OverwriteGuard.RequireKind(to, isOwnFile: null);
            OverwriteGuard.ProtectInputs(
                to, [from, parsed.GetValue<string?>("--frames")], () => Path.GetExtension(to) is ".yaml" or ".yml");
            using var staged = new StagedOutput(to, parsed.GetValue(force));
            using var recording = Recording.Open(from, rig.Inform(reading.Read(parsed, streams), new(), parsed));
            var result = Calibrate(
                RigAligner.SynchroniseRoughly(recording, rig.Read(recording, new(), parsed, streams)), board, streams);
            using (var writer = File.CreateText(staged.Path))
                Camchain.Write(writer, result.Events, result.Frames);
            staged.Commit();
            Report(result, to, streams.Output);
        });
        return command;
    }

    private static Checkerboard ParseBoard(string text, double square)
    {
        int[] counts = [.. text.Split('x', 'X', '×').Select(part => int.TryParse(part, out int count) ? count : 0)];
        return counts is [>= 3 and <= 50 and var columns, >= 3 and <= 50 and var rows] && columns != rows
            ? new(columns, rows, square)
            : throw new UsageException(
                $"--board cannot be '{text}': give two different counts of inner corners from 3 to 50, such as 9x6.");
    }

    private static StereoCalibration Calibrate(IRecording recording, Checkerboard board, Streams streams)
    {
        string name = recording.Info.Name;
        var frame = recording.ReadFrames().FirstOrDefault()
            ?? throw new EvlumeException($"{name} has no frames: add them with --frames.");
        var found = new BoardViews(recording, board, streams.Cancellation);
        streams.Notify($"The events show the board in {found.BlinksWithBoard} of {found.BlinksTried} blinks.");
        if (found.Views.Count < StereoCalibration.FewestViews)
        {
            string cure = found.BlinksWithBoard == 0
                ? "check that the board blinks, and that --board counts inner corners, not squares"
                : found.Views.Count == 0 ? "check that the frames show the whole board too, and add --sync auto if the clocks differ"
                : "record it from more directions, holding still at each";
            throw new EvlumeException($"Too few views: {name} shows the {board.Columns}x{board.Rows} board to both cameras in " +
                $"{found.Views.Count} distinct poses, and {StereoCalibration.FewestViews} are needed; {cure}.");
        }
        var result = StereoCalibration.Solve(found.Views, board, GridSize.Of(recording.Info), GridSize.Of(frame));
        return result.TransferError <= WorstTransferError && result.Events.Lens.Fault() is null && result.Frames.Lens.Fault() is null
            ? result
            : throw new EvlumeException($"The two cameras of {name} disagree on the board by {result.TransferError:0.0} pixels: " +
                "check that the rig is rigid and the right way up, and add --sync auto if the clocks differ.");
    }

    private static void Report(StereoCalibration result, string path, TextWriter output)
    {
        (string, RigCamera, double)[] cameras =
            [("events", result.Events, result.EventError), ("frames", result.Frames, result.FrameError)];
        foreach (var (role, camera, error) in cameras)
        {
            output.WriteLine($"{role}  {camera.Size}  focal length {camera.Lens.Fx:0.0}, {camera.Lens.Fy:0.0}  " +
                $"centre {camera.Lens.Cx:0.0}, {camera.Lens.Cy:0.0}  reprojection error {error:0.000} px");
        }
        var (r, x, y, z) = result.Frames.Pose!.Value;
        double degrees = double.RadiansToDegrees(Math.Acos(Math.Min(1, (r.A + r.E + r.I - 1) / 2)));
        output.WriteLine($"rig     baseline {Math.Sqrt(x * x + y * y + z * z):0.0000} m  turned {degrees:0.00} degrees  " +
            $"frames to events {result.TransferError:0.000} px  {result.Views} views");
        output.WriteLine($"Wrote {path}, for --rig.");
    }
}
