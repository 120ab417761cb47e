namespace Evlume;

/// <summary>A <see cref="CameraProfile"/> with nothing left open, in the types that the kernels use.</summary>
internal sealed class Camera(CameraProfile profile, ResponseCurve response)
{
    /// <summary>The brightest output, in frame whites: 20 stops, more than any event pixel spans.</summary>
    public const float Brightest = 1 << 20;

    private readonly float _meanThresholds = 1 + (float)profile.MeanLoss!.Value;

    public ResponseCurve Response { get; } = response;

    public float OnThreshold { get; } = (float)profile.OnThreshold!.Value;

    public float OffThreshold { get; } = (float)profile.OffThreshold!.Value;

    public float DarkLevel { get; } = (float)profile.DarkLevel!.Value;

    public float ClipLow { get; } = (float)profile.ClipLow!.Value;

    public float ClipHigh { get; } = (float)profile.ClipHigh!.Value;

    public float FrameNoise { get; } = (float)profile.FrameNoise!.Value;

    public float ShotNoise { get; } = (float)profile.ShotNoise!.Value;

    public float EventNoise { get; } = (float)profile.EventNoise!.Value;

    public float BackgroundRateHz { get; } = (float)profile.BackgroundRateHz!.Value;

    public DeadTime DeadTime { get; } = new(profile.RefractoryUs!.Value * 1e-6f, (float)profile.RefractoryLoss!.Value);

    public bool InvertedPolarity { get; } = profile.InvertedPolarity!.Value;

    public bool FollowGain { get; } = profile.FollowGain!.Value;

    public long LagUs { get; } = profile.LagUs!.Value;

    public long ExposureUs { get; } = profile.ExposureUs!.Value;

    public IReadOnlyList<Pixel> HotPixels { get; } = profile.HotPixels!;

    /// <summary>The mean change of log intensity at an event, by polarity: OFF, then ON.</summary>
    public float[] Steps => [-OffThreshold * _meanThresholds, OnThreshold * _meanThresholds];

    /// <summary>The log intensity of black. No state goes below it.</summary>
    public float LogBlack => MathF.Log(DarkLevel);

    /// <summary>The log intensity at which a pixel starts when no frame shows it.</summary>
    public float LogGrey => MathF.Log(0.2f + DarkLevel);

    public static float LogBrightest => MathF.Log(Brightest);
}
