using System.CommandLine;
using Evlume.Cli.Options;
using Evlume.Cli.Simulation;
using Evlume.Cli.Terminal;
using Evlume.IO.Writing;
using Evlume.Lab.Simulation;

namespace Evlume.Cli.Commands;

internal sealed class SimulateCommand
{
    private const double DefaultTruthFps = 40;

    private readonly Argument<string> _source = new("SOURCE")
    {
        Description = "An HDR photograph, a high-rate image sequence or video, or the word demo.",
    };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "A folder (no extension), which also holds truth/, or an .aedat4 or .h5 file, with NAME.truth/ beside it.",
        HelpName = "OUTPUT",
        Required = true,
    };

    private readonly Option<bool> _force = new("--force") { Description = "Replace an existing output." };

    private readonly Option<double?> _truthFps = new Option<double?>("--truth-fps")
    {
        Description = $"Images of the truth a second. [default: {DefaultTruthFps}]",
    }.Within(0.001, 1e5);

    private readonly SceneOptions _scene = new();
    private readonly CameraModelOptions _camera = new();

    public static Command Create(Streams streams)
    {
        var self = new SimulateCommand();
        var command = new Command("simulate", "Film a scene with a simulated hybrid camera, and keep its HDR truth.")
        {
            self._source, self._output, self._force, self._truthFps,
        };
        self._scene.AddTo(command);
        self._camera.AddTo(command);
        command.SetAction(parsed => self.Run(parsed, streams));
        return command;
    }

    private void Run(ParseResult parsed, Streams streams)
    {
        var (source, path) = (parsed.GetRequiredValue(_source), parsed.GetRequiredValue(_output));
        var options = _camera.Read(parsed);
        using var output = new SimulationOutput(
            path, parsed.GetValue(_force), [source == SceneOptions.Demo ? null : source, _scene.PathFile(parsed)]);
        var scene = _scene.Read(source, _camera.PresetSize(parsed), _camera.IsGrey(parsed), parsed, streams);
        using var simulation = new SimulatedRecording(scene, options) { Cancellation = streams.Cancellation };
        if (simulation.Shutter.FrameCount == 0 && options.FrameRate > 0)
            streams.Notify($"{scene.DurationUs / 1e6} s is too short for a frame: raise --duration or --frame-rate.");

        var times = simulation.TruthTimes(parsed.GetValue(_truthFps) ?? DefaultTruthFps);
        long events = streams.WithProgress("Simulating", "events", report =>
        {
            long written = 0;
            using var counted =
                new Excerpt(simulation, null, null, null) { Report = (share, count) => report(share, written = count) };
            output.Write(counted, times.Zip(simulation.Truth(times)), streams);
            return written;
        });
        streams.Notify(
            $"Wrote {path}: {events:N0} events and {simulation.Shutter.FrameCount:N0} frames of {scene.Width}x{scene.Height} pixels "
            + $"over {scene.DurationUs / 1e6} s. The truth is in {output.TruthPath}.");
    }
}
