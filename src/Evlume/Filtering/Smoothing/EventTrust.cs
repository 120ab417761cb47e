using System.Runtime.CompilerServices;
using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// How far the events of one interval can be believed, from the noise that calibration measured on this recording.
/// </summary>
internal readonly struct EventTrust
{
    // The event noise of a camera in good light, at which the unit is one threshold squared.
    private const float UsualEventNoise = 0.3f;

    // The background was measured where it is least; other parts of the image may have this many times more.
    private const float BackgroundMargin = 2.5f;

    // A count is believed from this many deviations above the background, and fully after so many more.
    private const float LeastDeviations = 2, RampDeviations = 1.5f;

    // The scene counts as moving from this share of changed pixels, and fully from twice that.
    private const float LeastMovingShare = 0.04f;

    private const float NearPixels = 24, RegionPixels = 400;

    private readonly float _nearLeast, _perNearRamp, _regionLeast, _perRegionRamp;

    /// <param name="camera">The noise levels.</param>
    /// <param name="seconds">The interval's length.</param>
    /// <param name="movingShare">The share of measured pixels that the frames show to have changed in it.</param>
    public EventTrust(Camera camera, float seconds, float movingShare)
    {
        Unit = UnitOf(camera);
        Motion = Math.Clamp(movingShare / LeastMovingShare - 1, 0, 1);
        float background = BackgroundMargin * camera.BackgroundRateHz * seconds;
        float near = MathF.Sqrt(NearPixels * background) + 0.2f;
        float region = (MathF.Sqrt(RegionPixels * background) + 0.5f) / RegionPixels;
        (_nearLeast, _perNearRamp) = (NearPixels * background + LeastDeviations * near, 1 / (RampDeviations * near));
        (_regionLeast, _perRegionRamp) = (background + LeastDeviations * region, 1 / (RampDeviations * region));
    }

    /// <summary>The variance that the smoother's event noise terms are multiples of.</summary>
    public float Unit { get; }

    /// <summary>From 0 when the frames are still to 1 when a good part of them moves.</summary>
    public float Motion { get; }

    public static float UnitOf(Camera camera) =>
        MathF.Pow(0.5f * (camera.OnThreshold + camera.OffThreshold), 2) * MathF.Pow(camera.EventNoise / UsualEventNoise, 1.5f);

    /// <summary>
    /// 1, falling to 0 where the frames are still and neither a pixel's neighbours nor its region fired more than the
    /// background explains. Leak events would otherwise brighten a still, clipped region without end.
    /// </summary>
    /// <param name="count">The pixel's count.</param>
    /// <param name="nearCount">The mean count over 5x5 pixels.</param>
    /// <param name="regionCount">The mean count over its region.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide Support(Wide count, Wide nearCount, Wide regionCount) => Wide.Clamp(
        Wide.Max((25 * nearCount - count - _nearLeast) * _perNearRamp, (regionCount - _regionLeast) * _perRegionRamp), Motion, 1);
}
