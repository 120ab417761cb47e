namespace Evlume;

/// <summary>What is known of a recording before it is read through.</summary>
/// <param name="Width">The event sensor's columns.</param>
/// <param name="Height">The event sensor's rows.</param>
public sealed record RecordingInfo(int Width, int Height)
{
    /// <summary>What messages call the recording: its path, when it has one.</summary>
    public string Name { get; init; } = "the recording";

    /// <summary>The name of the file format.</summary>
    public string Format { get; init; } = "memory";

    /// <summary>The colour mosaic over the sensor, if the recording names one.</summary>
    public BayerPattern Bayer { get; init; }

    /// <summary>Camera parameters that the recording itself states.</summary>
    public CameraProfile Stated { get; init; } = new();

    /// <summary>The frame camera's response, if the recording holds one.</summary>
    public ResponseCurve? Response { get; init; }
}
