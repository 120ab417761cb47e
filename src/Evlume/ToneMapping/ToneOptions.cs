namespace Evlume.ToneMapping;

/// <summary>A way to fit linear intensity onto a display.</summary>
internal enum ToneOperator
{
    /// <summary>A logarithmic curve that follows the scene: the median near mid-grey, the brightest highlights at white.</summary>
    Log,

    /// <summary>A straight line between two given intensities.</summary>
    Fixed,

    /// <summary>A straight line between two percentiles of the scene.</summary>
    Percentile,

    /// <summary>The logarithmic curve, then contrast-limited adaptive histogram equalisation (CLAHE).</summary>
    Local,
}

/// <summary>How to tone-map. The defaults need no tuning.</summary>
internal sealed record ToneOptions
{
    public ToneOperator Operator { get; init; }

    /// <summary>The intensity that <see cref="ToneOperator.Fixed"/> shows as black.</summary>
    public float Black { get; init; }

    /// <summary>The intensity that <see cref="ToneOperator.Fixed"/> shows as white; above <see cref="Black"/>.</summary>
    public float White { get; init; } = 1;

    /// <summary>The percentage of pixels that <see cref="ToneOperator.Percentile"/> clips at each end; under 50.</summary>
    public float ClippedPercent { get; init; } = 1;

    /// <summary>The curve's result is raised to one over this.</summary>
    public float Gamma { get; init; } = 1;
}
