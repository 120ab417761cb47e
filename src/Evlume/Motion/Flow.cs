using Evlume.Planes;

namespace Evlume.Motion;

/// <summary>How far, in pixels, the scene moves from one keyframe to the next, given where it is half-way.</summary>
internal sealed class Flow(int width, int height, int octaves)
{
    public SmoothField U { get; } = new(width, height, octaves);

    public SmoothField V { get; } = new(width, height, octaves);

    public void ReadRow(int y, Row u, Row v, float gain = 1)
    {
        U.ReadRow(y, u, gain);
        V.ReadRow(y, v, gain);
    }
}
