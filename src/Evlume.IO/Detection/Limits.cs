namespace Evlume.IO.Detection;

/// <summary>Sizes past which input is refused, before anything is allocated for it.</summary>
internal static class Limits
{
    /// <summary>The longest side of an event sensor, in pixels.</summary>
    public const int SensorSide = 8192;

    /// <summary>The most pixels in one frame or image.</summary>
    public const int ImagePixels = 1 << 26;

    /// <summary>The most bytes in one packet, chunk or message, stored or decompressed.</summary>
    public const int PacketBytes = 1 << 28;
}
