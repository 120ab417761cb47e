using Evlume.IO.Output;

namespace Evlume.Cli.Terminal;

/// <summary>Numbers as people read them.</summary>
internal static class Figures
{
    /// <summary>A count or a rate to about three digits: "950", "31.9 k", "12.4 M".</summary>
    public static string Count(double value) => value switch
    {
        >= 999.5e6 => $"{Short(value / 1e9)} G",
        >= 999.5e3 => $"{Short(value / 1e6)} M",
        >= 999.5 => $"{Short(value / 1e3)} k",
        _ => Short(value),
    };

    /// <summary>What was written and how fast. The time is the whole run's, with opening and calibration.</summary>
    public static string ClosingLine(OutputTarget target, ExportProgress done, TimeSpan elapsed)
    {
        double speed = done.Images > 1 ? done.Seconds / (done.Images - 1) * target.PlaybackFps : 0;
        string playback = !target.IsVideoFile || speed == 0 ? ""
            : Math.Abs(speed - 1) < 0.01 ? ", playing in real time"
            : speed < 1 ? $", slowed {Short(1 / speed)}x" : $", sped up {Short(speed)}x";
        return $"Wrote {target.Path}: {done.Images} {(done.Images == 1 ? "image" : "images")} of {Short(done.Seconds)} s{playback}. "
            + $"Took {Short(elapsed.TotalSeconds)} s: {Count(done.Events / elapsed.TotalSeconds)} events/s, "
            + $"{Short(done.Seconds / elapsed.TotalSeconds)}x real time.";
    }

    private static string Short(double value) => value switch
    {
        >= 100 => $"{value:0}",
        >= 10 => $"{value:0.#}",
        >= 0.1 => $"{value:0.##}",
        >= 0.001 => $"{value:0.####}",
        _ => $"{value:0.######}",
    };
}
