using System.Runtime.CompilerServices;
using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>How far the events of one interval can be believed, from the noise that calibration measured on this recording.</summary>
internal readonly struct EventTrust
{
    /// <summary>The pixels, in effect, behind a region's mean count.</summary>
    private const float RegionPixels = 400;

    private readonly float _nearLeast, _perNearSpread, _regionLeast, _perRegionSpread;

    /// <param name="camera">The noise levels.</param>
    /// <param name="seconds">The interval's length.</param>
    /// <param name="movingShare">The share of measured pixels that the frames show to have changed in it.</param>
    public EventTrust(Camera camera, float seconds, float movingShare)
    {
        Motion = Math.Clamp(movingShare / T.MovingShare - 1, 0, 1);
        float threshold = 0.5f * (camera.OnThreshold + camera.OffThreshold), background = T.GateMean * camera.BackgroundRateHz * seconds;
        Unit = threshold * threshold * MathF.Pow(camera.EventNoise / 0.3f, T.TrustPower);
        float nearSpread = MathF.Sqrt(24 * background) + 0.2f, regionSpread = MathF.Sqrt(background / RegionPixels) + 0.5f / RegionPixels;
        (_nearLeast, _perNearSpread) = (24 * background + T.GateSigma * nearSpread, 1 / (T.GateWidth * nearSpread));
        (_regionLeast, _perRegionSpread) = (background + T.RegionSigma * regionSpread, 1 / (T.GateWidth * regionSpread));
    }

    /// <summary>From 0 when the frames are still to 1 when a good part of them moves.</summary>
    public float Motion { get; }

    /// <summary>The variance that the smoother's event noise terms are multiples of.</summary>
    public float Unit { get; }

    /// <summary>
    /// From 1 down to 0, where the frames are still and neither a pixel's neighbours nor its region fired more than the background explains.
    /// Leak events would otherwise brighten a still, clipped region without end.
    /// </summary>
    /// <param name="count">The pixel's count.</param>
    /// <param name="nearCount">The mean count over 5x5 pixels.</param>
    /// <param name="regionCount">The mean count over its region.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide Support(Wide count, Wide nearCount, Wide regionCount) =>
        Wide.Clamp(Wide.Max((25 * nearCount - count - _nearLeast) * _perNearSpread, (regionCount - _regionLeast) * _perRegionSpread), Motion, 1);
}
