using System.Runtime.CompilerServices;

namespace Evlume;

/// <summary>
/// A pixel is blind for a while after each event, and forgets what changed meanwhile. If the light changes steadily, an
/// event that follows the last after a gap stands for gap / (gap - period) thresholds rather than one.
/// </summary>
/// <param name="Seconds">The refractory period.</param>
/// <param name="Loss">The share of that change which this camera does lose.</param>
internal readonly record struct DeadTime(float Seconds, float Loss)
{
    // Nearer than this share of the period to the limit, the gap no longer tells the speed.
    private const float LeastAwakeShare = 0.3f;

    /// <summary>The further thresholds that an event stands for, so long after its pixel's last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Lost(float gapSeconds) =>
        Loss * Seconds / float.MaxNative(gapSeconds - Seconds, LeastAwakeShare * Seconds + 1e-9f);
}
