using System.Numerics;

namespace Evlume.Lab.Metrics.HdrVdp;

/// <summary>What happens to light before it reaches the retina of HDR-VDP's standard observer, who is 24 years old.</summary>
internal static class EyeOptics
{
    private const double ObserverAge = 24, CalibrationAge = 28;

    // The share of light that is scattered widely, and the part of that share which goes least far.
    private const double Scattered = 1 - 0.9972737002377707, Near = 0.061466549455263;

    /// <summary>The modulation transfer function at a frequency in cycles a degree.</summary>
    public static double Transfer(double frequency) =>
        (1 - Scattered) * (0.426 * Math.Exp(-0.028 * frequency) + 0.574 * Math.Exp(-0.37 * frequency))
        + Scattered * (Near * Math.Exp(-37 * frequency) + (1 - Near) * Math.Exp(-360 * frequency));

    /// <summary>Two luminance images as glare leaves them. Each is mirrored at its borders, so no surround plays a part.</summary>
    public static (Plane First, Plane Second) AddGlare(Plane first, Plane second, double pixelsPerDegree)
    {
        const double Darkest = 1e-5, Brightest = 1e10;
        var (width, height) = (first.Width, first.Height);
        var both = new Complex[width * height];
        for (int i = 0; i < both.Length; i++)
            both[i] = new(first.Values[i], second.Values[i]);

        Spectrum.Cosine(both, width);
        for (int i = 0; i < both.Length; i++)
            both[i] *= Transfer(pixelsPerDegree * double.Hypot(i % width / (2.0 * width), i / width / (2.0 * height)));
        Spectrum.InverseCosine(both, width);

        return (
            new(width, height, Array.ConvertAll(both, value => Math.Clamp(value.Real, Darkest, Brightest))),
            new(width, height, Array.ConvertAll(both, value => Math.Clamp(value.Imaginary, Darkest, Brightest))));
    }

    /// <summary>The light that the observer's pupil admits, relative to the pupil for which the model was calibrated.</summary>
    /// <param name="luminance">The adapting luminance in cd/m².</param>
    /// <param name="area">The field's area in square degrees.</param>
    public static double PupilGain(double luminance, double area)
    {
        // Stanley and Davies' diameter in millimetres, with Watson and Yellott's correction for age.
        double flux = Math.Pow(luminance * area / 846, 0.41), diameter = 7.75 - 5.75 * flux / (flux + 2);
        double At(double age) => diameter + (age - 28.58) * (0.02132 - 0.009562 * diameter);
        return Math.Pow(At(ObserverAge) / At(CalibrationAge), 2);
    }
}
