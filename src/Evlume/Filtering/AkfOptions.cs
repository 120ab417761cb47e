namespace Evlume;

/// <summary>The parameters of the paper's filter. Variances are of log intensity unless they say otherwise.</summary>
public sealed record AkfOptions
{
    /// <summary>
    /// The paper's R is a density in time. One frame's noise variance, times this many seconds, is its default.
    /// </summary>
    internal const double FrameNoiseSeconds = 0.04;

    /// <summary>σ²_proc: variance a second.</summary>
    public double ProcessNoise { get; init; } = 0.05;

    /// <summary>σ²_iso: variance of an event for each second since the latest event among its eight neighbours.</summary>
    public double IsolatedNoise { get; init; } = 0.03;

    /// <summary>σ²_ref: variance of an event that follows its pixel's last within <see cref="RefractoryBoundUs"/>.</summary>
    public double RefractoryNoise { get; init; } = 0.01;

    /// <summary>The upper bound on the refractory period, in microseconds.</summary>
    public long RefractoryBoundUs { get; init; } = 10_000;

    /// <summary>
    /// σ²_im: variance of a well-exposed frame value, in full scale² x seconds; when null, from the frame noise.
    /// </summary>
    public double? ImageVariance { get; init; }

    /// <summary>The least value of the weighting function, which puts the ceiling on the frame covariance.</summary>
    public double WeightFloor { get; init; } = 6e-5;

    /// <summary>The state's variance at the start.</summary>
    public double InitialVariance { get; init; } = 0.09;

    /// <summary>A pixel's threshold is scaled by at most this factor, up or down, to fit two frames.</summary>
    public double ScaleLimit { get; init; } = 1.4;

    internal void Validate()
    {
        Bounds.Require("The process noise", ProcessNoise, 0, 1e4);
        Bounds.Require("The isolated-pixel noise", IsolatedNoise, 0, 1e4);
        Bounds.Require("The refractory noise", RefractoryNoise, 0, 1e4);
        Bounds.Require("The refractory bound in seconds", RefractoryBoundUs / 1e6, 0, 1);
        Bounds.Require("The image variance", ImageVariance, 1e-12, 1e4);
        Bounds.Require("The weight floor", WeightFloor, 1e-9, 1);
        Bounds.Require("The initial variance", InitialVariance, 0, 1e4);
        Bounds.Require("The scale limit", ScaleLimit, 1, 100);
    }
}
