namespace Evlume.Lab.Metrics.HdrVdp;

/// <summary>A linear map along one axis of an image.</summary>
/// <param name="Outputs">For each output sample, the input samples that it sums.</param>
internal sealed record AxisFilter((int Source, double Weight)[][] Outputs)
{
    /// <summary>The mean of three neighbours, with zeros beyond the ends.</summary>
    public static AxisFilter Box3(int length) =>
        For(length, at => Enumerable.Range(at - 1, 3).Where(i => i >= 0 && i < length).Select(i => (i, 1 / 3.0)));

    /// <summary>A Gaussian blur with HDR-VDP's borders.</summary>
    public static AxisFilter Gaussian(int length, double sigma)
    {
        // HDR-VDP applies a wide Gaussian by FFT, after repeating the last sample up to twice the length. The kernel is then not
        // cut short, and it wraps around: what lies before the first sample is the last one. Q depends on this, so it is kept.
        bool wraps = sigma >= 4.3;
        int radius = wraps ? (int)Math.Ceiling(5 * sigma) : (int)Math.Round(6 * sigma) / 2;
        return For(length, at => Normalised(Enumerable.Range(at - radius, 2 * radius + 1).Select(i => (
            Math.Clamp(wraps ? Modulo(i, 2 * length) : i, 0, length - 1),
            Math.Exp(-(i - at) * (i - at) / (2 * sigma * sigma))))));
    }

    /// <summary>Keys' cubic, widened when shrinking so that nothing aliases, with mirrored ends.</summary>
    public static AxisFilter Bicubic(int from, int to)
    {
        double step = (double)from / to, stretch = Math.Max(step, 1);
        return For(to, at =>
        {
            double centre = (at + 0.5) * step - 0.5;
            return Normalised(Enumerable.Range((int)Math.Floor(centre - 2 * stretch), (int)Math.Ceiling(4 * stretch) + 2)
                .Select(i => (Math.Min(Modulo(i, 2 * from), Modulo(-1 - i, 2 * from)), Cubic(Math.Abs(i - centre) / stretch))));
        });
    }

    private static double Cubic(double distance) => distance switch
    {
        <= 1 => (1.5 * distance - 2.5) * distance * distance + 1,
        <= 2 => ((-0.5 * distance + 2.5) * distance - 4) * distance + 2,
        _ => 0,
    };

    private static AxisFilter For(int length, Func<int, IEnumerable<(int, double)>> taps) =>
        new([.. Enumerable.Range(0, length).Select(at => taps(at).ToArray())]);

    private static IEnumerable<(int, double)> Normalised(IEnumerable<(int Source, double Weight)> taps)
    {
        var kept = taps.Where(tap => tap.Weight != 0).ToList();
        double total = kept.Sum(tap => tap.Weight);
        return kept.Select(tap => (tap.Source, tap.Weight / total));
    }

    private static int Modulo(int value, int period) => (value % period + period) % period;
}
