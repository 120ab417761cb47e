using Evlume.Lab.Metrics;
using Evlume.Lab.Metrics.HdrVdp;

namespace Evlume.Lab.Comparison;

/// <summary>How images are paired with their reference and scored.</summary>
internal sealed record ScoringOptions
{
    /// <summary>How far apart two times may be and still count as the same, in microseconds.</summary>
    public long ToleranceUs { get; init; } = 1000;

    /// <summary>The brightest intensity that the mu-law scores tell apart.</summary>
    public double Peak { get; init; } = MuLaw.DefaultPeak;

    /// <summary>The display for the Q-score; null leaves that score out.</summary>
    public Viewing? Viewing { get; init; } = new();

    /// <summary>How many images are scored at once. The scores do not depend on it.</summary>
    public int Threads { get; init; } = Math.Min(Environment.ProcessorCount, 8);

    /// <summary>Hears of whatever was assumed or left out.</summary>
    public Action<string>? Notify { get; init; }

    /// <summary>Hears the share of the work that is done, and how many images have been scored.</summary>
    public Action<double, long>? Progress { get; init; }
}
