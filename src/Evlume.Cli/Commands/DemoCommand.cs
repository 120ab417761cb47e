using System.CommandLine;
using Evlume.Cli.Terminal;
using Evlume.IO.Images.Png;
using Evlume.IO.Output;
using Evlume.IO.Output.Display;
using Evlume.IO.Writing;
using Evlume.Lab.Demo;
using Evlume.Lab.Metrics;
using Evlume.Lab.Simulation;
using Evlume.ToneMapping;

namespace Evlume.Cli.Commands;

internal static class DemoCommand
{
    private const string StillName = "before-after.png", AnimationName = "slow-motion.png", RecordingName = "demo.aedat4";

    public static Command Create(Streams streams)
    {
        var output = new Option<string>("--output", "-o")
        {
            Description = $"The folder to write {StillName}, {AnimationName} and {RecordingName} in, replacing an earlier demo's.",
            HelpName = "DIR",
            DefaultValueFactory = _ => "evlume-demo",
        };
        var command = new Command("demo", "Film a simulated HDR scene, reconstruct it, and score the result.") { output };
        command.SetAction(parsed => Run(parsed.GetRequiredValue(output), streams));
        return command;
    }

    private static void Run(string folder, Streams streams)
    {
        if (File.Exists(folder))
            throw new EvlumeException($"{folder} is a file, and the demo writes a folder: name another output.");
        string stillPath = Path.Join(folder, StillName), animationPath = Path.Join(folder, AnimationName);
        string recordingPath = Path.Join(folder, RecordingName);
        using StagedOutput still = new(stillPath, replace: true), animation = new(animationPath, replace: true);

        streams.Notify("Filming a sunlit view from a dark arcade with a simulated hybrid camera...");
        using var simulation = DemoFilm.Simulate();
        using var recording = simulation.ToMemory(streams.Cancellation);
        var reconstruction = new Reconstruction(recording, cancellation: streams.Cancellation);
        var (framesPsnr, resultPsnr) = streams.WithProgress(
            "Reconstructing", "events",
            report => Show(simulation, recording, reconstruction, still, animation, report, streams.Cancellation));
        RecordingWriter.Write(recording, recordingPath, replace: true, cancellation: streams.Cancellation);
        animation.Commit();
        still.Commit();

        streams.Output.WriteLine($"""
            Mu-law PSNR against the scene's truth (higher is better):
              frames alone  {framesPsnr:F1} dB
              Evlume        {resultPsnr:F1} dB

            {stillPath}  the camera's frame beside the result
            {animationPath}   the same, slowed {DemoFilm.SlowedBy} times: open it in a web browser
            {recordingPath}       the recording, to try the other commands on
            """);
    }

    // Writes the pictures, and scores the nearest frame and the result at every moment of the animation.
    private static (double FramesPsnr, double ResultPsnr) Show(
        SimulatedRecording simulation, IRecording recording, Reconstruction reconstruction,
        StagedOutput still, StagedOutput animation, ReportProgress report, CancellationToken cancellation)
    {
        long[] times = DemoFilm.TimesUs;
        using FileStream stillFile = still.CreateFile(), animationFile = animation.CreateFile();
        using var frames = new FramePanel(recording, ResponseCurve.Linear);
        var (movie, tone) = (new AnimatedPng(animationFile, times.Length, DemoFilm.PlaybackFps), new ToneMapper());
        Raster before = NewImage(), after = NewImage();
        double framesError = 0, resultError = 0;
        var images = reconstruction.Render(OutputTimes.At(times), cancellation: cancellation);
        foreach (var (image, truth) in images.Zip(simulation.Truth(times)))
        {
            Raster frame = frames.At(image.TimeUs)!, reference = MuLaw.Compand(truth);
            framesError += PixelError.Mse(MuLaw.Compand(frame), reference) / times.Length;
            resultError += PixelError.Mse(MuLaw.Compand(image.Raster), reference) / times.Length;

            tone.Map(image.TimeUs, image.Raster, after);
            tone.Apply(frame, before);
            var picture = BeforeAndAfter.Compose(before, after);
            movie.Add(picture);
            if (image.TimeUs == DemoFilm.StillUs)
                PngEncoder.Write(stillFile, picture);
            report((double)image.TimeUs / times[^1], image.EventsRead);
        }
        return (PixelError.Psnr(framesError), PixelError.Psnr(resultError));

        Raster NewImage() => new(reconstruction.Width, reconstruction.Height, reconstruction.Channels);
    }
}
