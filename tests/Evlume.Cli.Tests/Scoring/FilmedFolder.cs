using Evlume.IO.Images.Png;
using Evlume.IO.Output;
using Evlume.Lab.Simulation;

namespace Evlume.Cli.Tests.Scoring;

/// <summary>A small simulated recording on disk, with its true images in <c>truth/frames.npy</c>.</summary>
internal static class FilmedFolder
{
    public const int Width = 48, TruthImages = 6;

    /// <summary>Films stripes that drift by and outshine the frames' white.</summary>
    public static string Create(string folder)
    {
        var scene = new FormulaScene(Width, 32, 460_000, (x, y, t) => 0.45 * Math.Exp(1.2 * Math.Sin(0.3 * x + 0.1 * y - 25 * t)));
        using var recording = new SimulatedRecording(scene, new() { BitDepth = 8 });
        Directory.CreateDirectory(folder);

        using (var reader = recording.ReadEvents())
        using (var text = File.CreateText(Path.Combine(folder, "events.txt")))
        {
            var events = new Event[4096];
            for (int count; (count = reader.Read(events)) > 0;)
            {
                foreach (var e in events[..count])
                    text.WriteLine($"{e.TimeUs / 1e6m:F6} {e.X} {e.Y} {(e.IsOn ? 1 : 0)}");
            }
        }

        Frame[] frames = [.. recording.ReadFrames()];
        foreach (var frame in frames)
        {
            using var file = File.Create(Path.Combine(folder, $"{frame.TimeUs}.png"));
            PngEncoder.Write(file, frame);
        }
        File.WriteAllLines(Path.Combine(folder, "images.txt"), frames.Select(frame => $"{frame.TimeUs / 1e6m:F6} {frame.TimeUs}.png"));
        File.WriteAllLines(Path.Combine(folder, "exposure_timestamps.txt"), frames
            .Select(frame => $"{frame.TimeUs - frame.ExposureUs / 2}, {frame.TimeUs + frame.ExposureUs / 2}")
            .Prepend("# start_us, end_us"));

        using var truth = new NpyImageWriter(Path.Combine(folder, "truth", "frames.npy"), replace: false);
        using var times = new TimesWriter(Path.Combine(folder, "truth", "times.txt"), replace: false);
        foreach (long time in Enumerable.Range(0, TruthImages).Select(i => 100_000 + 51_000L * i))
        {
            var image = recording.Truth(time);
            truth.Write(time, image);
            times.Write(time, image);
        }
        truth.Complete();
        times.Complete();
        return folder;
    }
}
