using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Live;

/// <summary>One layer's estimate at the latest keyframe. The events since then carry it to the present.</summary>
internal sealed class Anchor(SensorLayout layout)
{
    /// <summary>Log intensity.</summary>
    public Plane Level { get; } = layout.NewPlane();

    public Plane Variance { get; } = layout.NewPlane();

    /// <summary>The lead of <see cref="EventTally"/> at that time, which the level already includes.</summary>
    public Plane Lead { get; } = layout.NewPlane();
}

/// <summary>What an image is made from, besides the anchors and the tally.</summary>
/// <param name="Layout">The layers.</param>
/// <param name="Camera">The calibration so far.</param>
/// <param name="Sensor">The frames' model under it; null before the first frame.</param>
/// <param name="Frame">The latest frame; null before the first.</param>
/// <param name="FadeRate">How fast the image fades to grey, per second: 0 while frames keep coming.</param>
internal sealed record Outlook(SensorLayout Layout, Camera Camera, FrameSensor? Sensor, Keyframe? Frame, float FadeRate);

internal static class PlaneCopies
{
    public static void CopyTo(this Plane plane, Plane into)
    {
        int floats = (plane.Height - 1) * plane.Stride + plane.Width;
        plane[0].Span(floats).CopyTo(into[0].Span(floats));
    }
}
