namespace Evlume.Lab.Metrics.HdrVdp;

/// <summary>The retina's answer to an image of D65 light.</summary>
/// <param name="Response">The sum of the L cones', M cones' and rods' responses, in just-noticeable differences.</param>
/// <param name="Adaptation">The luminance to which each place is adapted, in cd/m².</param>
internal sealed record Retina(Plane Response, Plane Adaptation)
{
    private const int TableLength = 2048;

    // What each receptor catches of one unit of luminance: D65 through a 24-year-old lens, weighted by Smith and Pokorny's
    // cone fundamentals and the CIE scotopic curve, scaled so that L + M = 1.
    private static readonly double LogLShare = Math.Log10(0.652931), LogMShare = Math.Log10(0.347069);
    private static readonly double LogRodShare = Math.Log10(1.017130);

    // The calibration of the side-by-side task.
    private static readonly double TaskSensitivity = Math.Pow(10, 0.203943775672);

    // A just-noticeable step is L / sensitivity, so the response is the integral of sensitivity over log L.
    private static readonly LuminanceTable Cone = LuminanceTable.Of(TableLength, ConeSensitivity).Integral();
    private static readonly LuminanceTable Rod = LuminanceTable.Of(TableLength, RodSensitivity).Integral();

    /// <param name="light">Luminance in cd/m², glare included.</param>
    /// <param name="pixelsPerDegree">The angular resolution.</param>
    public static Retina See(Plane light, double pixelsPerDegree)
    {
        // Vangorp et al. (2015), model 7: adaptation is a Gaussian mean of log luminance, about a sixth of a degree wide.
        double sigma = Math.Pow(10, -0.781367) * pixelsPerDegree;
        var logLight = light.Map(Math.Log10);
        var logAdaptation = logLight.Apply(AxisFilter.Gaussian(light.Width, sigma), AxisFilter.Gaussian(light.Height, sigma));

        double area = light.Values.Length / (pixelsPerDegree * pixelsPerDegree);
        double logPupil = Math.Log10(EyeOptics.PupilGain(double.Exp10(logAdaptation.Mean), area));
        return new(logLight.Map(level => Respond(level + logPupil)), logAdaptation.Map(double.Exp10));
    }

    private static double Respond(double logLuminance) => TaskSensitivity
        * (Cone.At(logLuminance + LogLShare) + Cone.At(logLuminance + LogMShare) + Rod.At(logLuminance + LogRodShare));

    // L and M cones each see half of the light and give half of the sensitivity that the rods leave unexplained.
    private static double ConeSensitivity(double logLuminance)
    {
        double whole = Math.Min(logLuminance + Math.Log10(2), LuminanceTable.Brightest);
        double joint = 315.98 * Math.Pow(Math.Pow(6.7977 / double.Exp10(whole), 1.6008) + 1, -0.25534);
        return Math.Max(joint - RodSensitivity(whole), 1e-3) / 2;
    }

    private static double RodSensitivity(double logLuminance)
    {
        double fromPeak = logLuminance - Math.Log10(1.1732);
        var (exponent, width) = fromPeak > 0 ? (2.9899, 0.5547) : (1.095, 1.32);
        return Math.Pow(10, 1.8) * Math.Exp(-Math.Pow(Math.Abs(fromPeak), exponent) / width);
    }
}
