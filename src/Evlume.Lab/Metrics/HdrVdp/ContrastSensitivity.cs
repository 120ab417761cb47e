namespace Evlume.Lab.Metrics.HdrVdp;

/// <summary>The neural contrast sensitivity function: what is left once optics and photoreceptors are accounted for.</summary>
internal static class ContrastSensitivity
{
    private static readonly Fit[] Fits =
    [
        new(0.0002, 1.26181, 4.27832, 0.361902, 3.11914),
        new(0.002, 0.893585, 4.27832, 0.361902, 2.18938),
        new(0.02, 0.84864, 3.57253, 0.530355, 3.12486),
        new(0.2, 0.699243, 3.94545, 0.68608, 4.41846),
        new(2, 0.530826, 4.25337, 0.866916, 4.65117),
        new(20, 0.459297, 3.78765, 0.981028, 4.33546),
        new(150, 0.312626, 4.15264, 0.952367, 3.22389),
    ];

    /// <summary>The sensitivity at a frequency in cycles a degree and a log10 adapting luminance.</summary>
    public static double At(double frequency, double logLuminance)
    {
        if (frequency <= 1e-4)
            return 0;
        int above = 1;
        while (above < Fits.Length - 1 && Fits[above].LogLuminance < logLuminance)
            above++;
        Fit dark = Fits[above - 1], bright = Fits[above];
        double share = Math.Clamp((logLuminance - dark.LogLuminance) / (bright.LogLuminance - dark.LogLuminance), 0, 1);
        double Blend(Func<Fit, double> parameter) => double.Lerp(parameter(dark), parameter(bright), share);

        double highLoss = 1 + Math.Pow(Blend(fit => fit.HighScale) * frequency, Blend(fit => fit.HighExponent));
        double lowLoss = Math.Pow(1 - Math.Exp(-frequency * frequency / 49), -Blend(fit => fit.LowExponent));
        return Blend(fit => fit.Gain) / Math.Sqrt(highLoss * lowLoss) / EyeOptics.Transfer(frequency);
    }

    /// <summary>The curve's shape as it was measured at one luminance in cd/m².</summary>
    private sealed record Fit(double Luminance, double HighScale, double HighExponent, double LowExponent, double Gain)
    {
        public double LogLuminance { get; } = Math.Log10(Luminance);
    }
}
