using System.Runtime.CompilerServices;
using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>How far the events of one interval can be believed, from the noise that calibration measured on this recording.</summary>
internal readonly struct EventTrust
{
    private readonly float _background, _perSpread;

    public EventTrust(Camera camera, float seconds)
    {
        float threshold = 0.5f * (camera.OnThreshold + camera.OffThreshold);
        Unit = threshold * threshold * MathF.Pow(camera.EventNoise / 0.3f, T.TrustPower);
        float expected = 24 * camera.BackgroundRateHz * seconds;
        _background = expected * T.GateMean + T.GateSigma * MathF.Sqrt(expected);
        _perSpread = 1 / (T.GateWidth * (0.2f + MathF.Sqrt(expected)));
    }

    /// <summary>The variance that the smoother's event noise terms are multiples of.</summary>
    public float Unit { get; }

    /// <summary>
    /// From 0 for a pixel whose 24 neighbours fired no more than the background explains, to 1. Leak events would
    /// otherwise brighten a still, clipped region without end.
    /// </summary>
    /// <param name="meanCount">The mean count over 5x5 pixels.</param>
    /// <param name="count">The pixel's own.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wide Support(Wide meanCount, Wide count) => Wide.Saturate((25 * meanCount - count - _background) * _perSpread);
}
