using System.Runtime.CompilerServices;

namespace Evlume.Benchmarks;

/// <summary>The two one-thread loops that every speed is a ratio to.</summary>
internal sealed class Baselines(Event[] events, int width, int height)
{
    private readonly int[] _image = new int[width * height];
    private readonly (double LogIntensity, long UpdatedUs)[] _pixels = new (double, long)[width * height];

    /// <summary>The least that touching a pixel for every event can cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Floor()
    {
        var (image, columns) = (_image, width);
        foreach (ref readonly var e in events.AsSpan())
            image[e.Y * columns + e.X] += 2 * (e.IsOn ? 1 : 0) - 1;
    }

    /// <summary>The complementary filter's bare step: double precision, one exponential an event, no frames.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ComplementaryLoop()
    {
        const double GainPerUs = 2 * Math.PI * 1e-6, Threshold = 0.2;
        var (pixels, columns) = (_pixels, width);
        Array.Clear(pixels);
        foreach (ref readonly var e in events.AsSpan())
        {
            ref var pixel = ref pixels[e.Y * columns + e.X];
            pixel.LogIntensity = pixel.LogIntensity * Math.Exp(GainPerUs * (pixel.UpdatedUs - e.TimeUs))
                + Threshold * (2 * (e.IsOn ? 1 : 0) - 1);
            pixel.UpdatedUs = e.TimeUs;
        }
    }
}
