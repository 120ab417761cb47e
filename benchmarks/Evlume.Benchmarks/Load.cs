using Evlume.IO;
using Evlume.IO.Folders;
using Evlume.IO.Writing;
using Evlume.Lab.Simulation;

namespace Evlume.Benchmarks;

/// <summary>
/// A textured moving scene at 25 frames a second, simulated once and kept beside the benchmark as a folder with
/// events.npy.
/// </summary>
/// <param name="Width">Columns.</param>
/// <param name="Height">Rows.</param>
/// <param name="EventsPerSecond">Roughly.</param>
/// <param name="Seconds">Its length.</param>
internal sealed record Load(int Width, int Height, double EventsPerSecond, int Seconds)
{
    public const int FramesPerSecond = 25;

    public static Load Vga { get; } = new(640, 480, 12e6, 5);

    public static Load Davis { get; } = new(346, 260, 1e6, 5);

    public static Load Hd { get; } = new(1280, 720, 50e6, 1);

    public static string Cache { get; } = Directory.CreateDirectory(Path.Combine(AppContext.BaseDirectory, "loads")).FullName;

    public string Folder
    {
        get
        {
            string folder = Path.Combine(Cache, $"{Width}x{Height}");
            if (Directory.Exists(folder))
                return folder;
            Console.Error.WriteLine($"Simulating {folder}, once.");
            double speed =
                TextureScene.BenchmarkSpeed * EventsPerSecond / Vga.EventsPerSecond * Vga.Width * Vga.Height / (Width * Height);
            var scene = new TextureScene(Width, Height, Seconds * 1_000_000L, speed);
            using var recording = new SimulatedRecording(scene, SimulationOptions.Vga with { FrameRate = FramesPerSecond });
            RecordingWriter.Write(recording, folder, replace: false, new() { EventFile = EventFile.Npy });
            return folder;
        }
    }

    /// <summary>The first so many seconds, in memory.</summary>
    public (MemoryRecording Recording, Event[] Events) Read(double seconds)
    {
        using var stored = Recording.Open(Folder);
        long endUs = (long)(seconds * 1e6);
        List<Event> read = new((int)(1.2 * EventsPerSecond * Math.Min(seconds, Seconds)));
        foreach (var batch in stored.ReadBatches().TakeWhile(batch => batch.Span[0].TimeUs < endUs))
            read.AddRange(batch.Span[..batch.Span.CountBefore(endUs)]);
        Event[] events = [.. read];
        return (new(stored.Info, events, [.. stored.ReadFrames().TakeWhile(frame => frame.TimeUs < endUs)]), events);
    }
}
