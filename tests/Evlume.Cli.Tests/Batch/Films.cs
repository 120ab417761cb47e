using Evlume.IO.Sequences;
using Evlume.IO.Writing;
using Evlume.Lab.Simulation;

namespace Evlume.Cli.Tests.Batch;

/// <summary>Small simulated recordings for batches.</summary>
internal static class Films
{
    /// <summary>A drifting pattern whose highlights outshine the frames' white.</summary>
    public static SimulatedRecording Simulate(double seconds, int width = 16, int height = 12, SimulationOptions? camera = null) => new(
        new FormulaScene(width, height, (long)(seconds * 1e6),
            (x, y, t) => 0.3 * Math.Exp(0.9 * Math.Sin(0.3 * x + 0.1 * y - 7 * t) + 0.6 * Math.Sin(0.23 * y + 3 * t))),
        (camera ?? SimulationOptions.Davis346) with { StepUs = 4000, Threads = 1 });

    public static string Write(string path, double seconds = 0.4)
    {
        using var film = Simulate(seconds);
        return Write(path, film);
    }

    public static string Write(string path, IRecording recording)
    {
        RecordingWriter.Write(recording, path, replace: true);
        return path;
    }

    public static float[][] Read(string output)
    {
        var images = ImageSequence.Open(output);
        return [.. images.Read(Enumerable.Range(0, images.Count)).Select(image => image.Values)];
    }

    public static string[] Leftovers(string folder) =>
        [.. Directory.GetFileSystemEntries(folder, "*.partial", SearchOption.AllDirectories),
            .. Directory.GetDirectories(folder, "parts-*", SearchOption.AllDirectories)];
}
