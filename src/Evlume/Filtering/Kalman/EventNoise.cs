using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Kalman;

/// <summary>An event of a band's own rows, with the variance that its isolated-pixel and refractory noise add.</summary>
internal readonly record struct NoisyEvent(BandEvent Event, float Variance);

/// <summary>
/// The event noise of one band. It remembers when each pixel last fired, in the rows just outside the band too.
/// </summary>
internal sealed class EventNoise
{
    // Isolation counts up to here. Times are kept modulo 2^32 µs, so a neighbour silent for 71 minutes briefly looks recent.
    private const uint LongestSilenceUs = 1_000_000;

    // The band's rows, its halo and a row beyond on either side. Its floats hold the bits of unsigned times.
    private readonly Plane _firedUs;
    private readonly float _isolatedPerUs;
    private readonly float[] _refractory;
    private readonly uint _refractoryBoundUs;

    public EventNoise(SensorLayout layout, AkfOptions options, long startUs)
    {
        _firedUs = new(layout.Width, SensorLayout.BandRows + 4);
        _firedUs.Fill(BitConverter.UInt32BitsToSingle((uint)startUs - LongestSilenceUs));
        (_isolatedPerUs, _refractory) = ((float)options.IsolatedNoise * 1e-6f, [0, (float)options.RefractoryNoise]);
        _refractoryBoundUs = (uint)Math.Min(options.RefractoryBoundUs, LongestSilenceUs - 1);
    }

    public void Warm() => Plane.Warm(0, _firedUs.Height, _firedUs);

    /// <summary>Notes every event of a run, and passes on those inside the band. Returns how many they are.</summary>
    public int Weigh(ReadOnlySpan<BandEvent> run, long baseUs, Span<NoisyEvent> into)
    {
        int stride = _firedUs.Stride, count = 0;
        uint bandPixels = (uint)(SensorLayout.BandRows * stride), boundUs = _refractoryBoundUs;
        float isolatedPerUs = _isolatedPerUs;
        Row refractory = new(ref _refractory[0]);
        ref uint origin = ref Unsafe.As<float, uint>(ref _firedUs[2].At(0));
        var notSelf = Vector128.Create(0, uint.MaxValue, 0, 0);
        foreach (var e in run)
        {
            // Lanes 0 to 2 of each load are the three columns around the pixel.
            uint nowUs = (uint)baseUs + (uint)e.OffsetUs;
            ref uint self = ref Unsafe.Add(ref origin, e.Pixel);
            var now = Vector128.Create(nowUs);
            var ages = Vector128.Min(
                Vector128.Min(now - Vector128.LoadUnsafe(ref Unsafe.Add(ref self, -stride - 1)),
                    now - Vector128.LoadUnsafe(ref Unsafe.Add(ref self, stride - 1))),
                (now - Vector128.LoadUnsafe(ref Unsafe.Add(ref self, -1))) | notSelf);
            ages = Vector128.Min(Vector128.Min(ages, Vector128.Create(LongestSilenceUs)), Vector128.Min(
                Vector128.Shuffle(ages, Vector128.Create(1u, 1, 1, 1)), Vector128.Shuffle(ages, Vector128.Create(2u, 2, 2, 2))));
            float variance = isolatedPerUs * (int)ages.ToScalar() + refractory.At(nowUs - self <= boundUs ? 1 : 0);
            self = nowUs;
            into[count] = new(e, variance);
            count += (uint)e.Pixel < bandPixels ? 1 : 0;
        }
        return count;
    }
}
