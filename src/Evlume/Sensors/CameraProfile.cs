namespace Evlume;

/// <summary>What a filter needs to know about a camera. Null means "not known": calibration estimates it.</summary>
public sealed record CameraProfile
{
    /// <summary>The rise in log intensity that fires an ON event.</summary>
    public double? OnThreshold { get; init; }

    /// <summary>The fall in log intensity that fires an OFF event, as a positive number.</summary>
    public double? OffThreshold { get; init; }

    /// <summary>The paper's I0, as a share of full scale: events follow log(intensity + I0).</summary>
    public double? DarkLevel { get; init; }

    /// <summary>Frame values at or below this share of full scale are clipped.</summary>
    public double? ClipLow { get; init; }

    /// <summary>Frame values at or above this share of full scale are clipped.</summary>
    public double? ClipHigh { get; init; }

    /// <summary>The standard deviation of a well-exposed frame value, as a share of full scale.</summary>
    public double? FrameNoise { get; init; }

    /// <summary>True when the events marked ON are the darkening ones.</summary>
    public bool? InvertedPolarity { get; init; }

    /// <summary>How much later than the frames the events show the same change, in microseconds.</summary>
    public long? LagUs { get; init; }

    /// <summary>The exposure of frames that record none, in microseconds.</summary>
    public long? ExposureUs { get; init; }

    /// <summary>Pixels that fire whatever the light does. Their events are ignored.</summary>
    public IReadOnlyList<Pixel>? HotPixels { get; init; }

    /// <summary>How the frame camera of a two-camera rig lines up with the event camera.</summary>
    internal Rigs.RigAlignment? Alignment { get; init; }
}
