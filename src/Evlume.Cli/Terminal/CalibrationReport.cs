using Evlume.Calibration;

namespace Evlume.Cli.Terminal;

/// <summary>A calibration in words.</summary>
internal static class CalibrationReport
{
    private static readonly (string Name, Func<CameraProfile, string?> Value)[] Rows =
    [
        ("ON threshold", p => p.OnThreshold?.ToString("0.000", null)),
        ("OFF threshold", p => p.OffThreshold?.ToString("0.000", null)),
        ("I0", p => p.DarkLevel?.ToString("0.0##", null)),
        ("polarity", p => p.InvertedPolarity is { } inverted ? inverted ? "inverted" : "normal" : null),
        ("lag", p => Milliseconds(p.LagUs)),
        ("exposure, if not recorded", p => Milliseconds(p.ExposureUs)),
        ("low clip level", p => p.ClipLow?.ToString("0.###", null)),
        ("high clip level", p => p.ClipHigh?.ToString("0.###", null)),
        ("frame noise", p => p.FrameNoise?.ToString("0.0000", null)),
        ("shot noise", p => p.ShotNoise?.ToString("0.0000", null)),
        ("event noise", p => p.EventNoise?.ToString("0.00 thresholds", null)),
        ("background rate", p => p.BackgroundRateHz?.ToString("0.00 Hz", null)),
        ("refractory period", p => Milliseconds(p.RefractoryUs)),
        ("refractory loss", p => p.RefractoryLoss?.ToString("0.00", null)),
        ("mean loss", p => p.MeanLoss?.ToString("0.00 thresholds", null)),
        ("hot pixels", p => p.HotPixels?.Count.ToString("0", null)),
        ("frame gain", p => p.FollowGain is { } follow ? follow ? "follow" : "fixed" : null),
    ];

    /// <summary>The values that shape the picture most, on one line.</summary>
    public static string Summary(CalibrationResult calibration)
    {
        var p = calibration.Profile;
        bool areDefaults = (calibration.Given.OnThreshold ?? calibration.Estimated.OnThreshold) is null;
        return $"Camera: {(areDefaults ? "default " : "")}thresholds {p.OnThreshold:0.000} ON and {p.OffThreshold:0.000} OFF"
            + (p.InvertedPolarity == true ? " (polarity inverted), " : ", ")
            + $"I0 {p.DarkLevel:0.0##}, clip levels {p.ClipLow:0.###} to {p.ClipHigh:0.###}, lag {Milliseconds(p.LagUs)}, "
            + (p.ExposureUs > 0 ? $"exposure {Milliseconds(p.ExposureUs)}, " : "")
            + $"event noise {p.EventNoise:0.00}, {p.HotPixels?.Count} hot pixel{(p.HotPixels?.Count == 1 ? "" : "s")}"
            + (calibration.Fit is { } fit ? $"; fit R² {fit.Explained:0.00}." : ".");
    }

    /// <summary>Every value with its origin, and the fit.</summary>
    public static IEnumerable<string> Table(CalibrationResult calibration, long startUs)
    {
        foreach (var (name, value) in Rows)
        {
            string origin = value(calibration.Given) is not null
                ? "given"
                : value(calibration.Estimated) is not null ? "estimated" : "default";
            yield return $"{name,-26} {value(calibration.Profile),-16} {origin}";
        }
        if (calibration.Fit is { } fit)
        {
            yield return $"\nThe events explain {fit.Explained:0%} of the frames' changes (R²), over {fit.Frames} frames from "
                + $"{(fit.FromUs - startUs) / 1e6:0.00} s to {(fit.ToUs - startUs) / 1e6:0.00} s.";
            yield return $"The greatest jump of the frames' gain among them is {Math.Exp(fit.GreatestGainJump) - 1:0.0%}.";
        }
    }

    private static string? Milliseconds(long? microseconds) => (microseconds / 1000.0)?.ToString("0.0 ms", null);
}
