namespace Evlume.Lab.Metrics.HdrVdp;

/// <summary>A function of log10 luminance, sampled evenly over the 10⁻⁵ to 10⁵ cd/m² that the model covers.</summary>
internal sealed class LuminanceTable(double[] samples)
{
    public const double Darkest = -5, Brightest = 5;

    /// <summary>Takes the function's values at <paramref name="count"/> log10 luminances.</summary>
    public static LuminanceTable Of(int count, Func<double, double> function) =>
        new([.. Enumerable.Range(0, count).Select(i => function(double.Lerp(Darkest, Brightest, i / (count - 1.0))))]);

    /// <summary>Linear between samples and constant beyond the ends.</summary>
    public double At(double logLuminance)
    {
        double position = (Math.Clamp(logLuminance, Darkest, Brightest) - Darkest) / Step;
        int below = Math.Min((int)position, samples.Length - 2);
        return double.Lerp(samples[below], samples[below + 1], position - below);
    }

    /// <summary>The running integral over natural log luminance, by trapezoids.</summary>
    public LuminanceTable Integral()
    {
        var sums = new double[samples.Length];
        for (int i = 1; i < sums.Length; i++)
            sums[i] = sums[i - 1] + (samples[i - 1] + samples[i]) / 2 * Step * Math.Log(10);
        return new(sums);
    }

    private double Step => (Brightest - Darkest) / (samples.Length - 1);
}
