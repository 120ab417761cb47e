using Evlume.Lab.Simulation;

namespace Evlume.Lab.Demo;

/// <summary>What <c>evlume demo</c> films, and which moments it shows.</summary>
internal static class DemoFilm
{
    public const int SlowedBy = 5, PlaybackFps = 25;

    /// <summary>The moment of the still picture: the middle of a frame's exposure, which is fairest to the frame.</summary>
    public const long StillUs = 260_000;

    private const long DurationUs = 400_000, FirstFrameUs = 20_000, IntervalUs = 1_000_000 / (SlowedBy * PlaybackFps);

    /// <summary>The moments of the slow-motion animation, from the first frame to the last.</summary>
    public static long[] TimesUs =>
        [.. Enumerable.Range(0, (int)((DurationUs - 2 * FirstFrameUs) / IntervalUs) + 1).Select(i => FirstFrameUs + i * IntervalUs)];

    /// <summary>The scene through a camera with the faults of the VGA preset, and an exposure long enough for the shadows.</summary>
    public static SimulatedRecording Simulate() =>
        new(new DemoScene(480, 270, DurationUs, channels: 3), SimulationOptions.Vga with { FrameRate = 25, ExposureUs = 28_000 });
}
