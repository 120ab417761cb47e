using System.Numerics;
using Evlume.ToneMapping;

namespace Evlume.Lab.Metrics.HdrVdp;

/// <summary>How the images are shown to the model's observer.</summary>
internal sealed record Viewing
{
    /// <summary>The luminance of the value 1, in cd/m².</summary>
    public double WhiteLuminance { get; init; } = 255;

    /// <summary>The angular resolution; above 4.</summary>
    public double PixelsPerDegree { get; init; } = 26.4;
}

/// <summary>
/// The quality correlate Q of HDR-VDP 3.0.6 by Rafał Mantiuk and colleagues, for the side-by-side task and luminance input.
/// The steps and constants in this folder are that model's: glare, adaptation and photoreceptors, octave bands, then each
/// band's difference over the noise and masking that hide it.
/// </summary>
internal static class QScore
{
    private const double PoolingExponent = 0.8, SmallestRelativeDifference = 0.001;

    private static readonly double Excitation = Math.Pow(10, 0.3424), Inhibition = Math.Pow(10, 0.108934275615);
    private static readonly double SelfMasking = Math.Pow(10, 1.41846291721), NeighbourMasking = Math.Pow(10, 0.136877512403);

    /// <summary>10 for equal images, and less, even below 0, the more visibly they differ; NaN for a side under 13 pixels.</summary>
    /// <param name="test">The image to judge; colour counts as its luminance.</param>
    /// <param name="reference">The truth, of the same size.</param>
    /// <param name="viewing">The display.</param>
    /// <param name="scored">One entry a pixel; empty to score all. The others are shown as one grey in both images.</param>
    public static double Of(Raster test, Raster reference, Viewing viewing, ReadOnlySpan<bool> scored = default)
    {
        if (Math.Min(test.Width, test.Height) < SteerablePyramid.SmallestSide)
            return double.NaN;
        Plane testLight = Display(test, viewing), referenceLight = Display(reference, viewing);
        double scoredShare = scored.IsEmpty ? 1 : Cover(testLight, referenceLight, scored);
        if (scoredShare == 0)
            return double.NaN;

        // Only pixels that differ count, so that a small blemish does not spread through the coarse bands.
        var differs = testLight.Zip(referenceLight, (a, b) => Math.Abs(a - b) / b > SmallestRelativeDifference ? 1 : 0);
        double error = VisibleDifferences(testLight, referenceLight, viewing.PixelsPerDegree).Average(band =>
        {
            var powers = band.Zip(differs.ResizedLike(band), (d, weight) => d * weight).AbsolutePower(PoolingExponent);
            return Math.Pow(powers.Mean / scoredShare, 1 / PoolingExponent);
        });
        return 10 - Math.Log(1 + error * Math.Exp(4));
    }

    /// <summary>For each band, how far the images differ, in units of what can just be seen there.</summary>
    private static IEnumerable<Plane> VisibleDifferences(Plane testLight, Plane referenceLight, double pixelsPerDegree)
    {
        (testLight, referenceLight) = EyeOptics.AddGlare(testLight, referenceLight, pixelsPerDegree);
        Retina test = Retina.See(testLight, pixelsPerDegree), reference = Retina.See(referenceLight, pixelsPerDegree);
        var logAdaptation = test.Adaptation.Zip(reference.Adaptation, (a, b) => Math.Log10(Math.Min((a + b) / 2, 1e5)));

        int levels = (int)Math.Ceiling(Math.Log2(pixelsPerDegree)) - 2;
        Plane[] testBands = SteerablePyramid.Decompose(test.Response, levels);
        Plane[] referenceBands = SteerablePyramid.Decompose(reference.Response, levels);
        Plane[] activity = [.. testBands.Zip(referenceBands, SharedActivity)];

        for (int band = 0; band < testBands.Length; band++)
        {
            double frequency = pixelsPerDegree / (2 << band);
            var difference = testBands[band].Zip(referenceBands[band], (a, b) => a - b);
            var adaptation = logAdaptation.ResizedLike(difference);
            var sensitivity = band < testBands.Length - 1
                ? adaptation.Map(LuminanceTable.Of(256, level => ContrastSensitivity.At(frequency, level)).At)
                : BaseBandSensitivity(difference, 4 * frequency, adaptation.Mean);

            var noise = sensitivity.AbsolutePower(Excitation)
                .Zip(Masking(activity, band), (s, masking) => Math.Sqrt(1 / (s * s) + masking * masking));
            yield return difference.AbsolutePower(Excitation).Zip(noise, (excitation, hidden) => excitation / hidden);
        }
    }

    /// <summary>Contrast hides a difference only where both images have it.</summary>
    private static Plane SharedActivity(Plane test, Plane reference) =>
        test.Zip(reference, (a, b) => Math.Min(Math.Abs(a), Math.Abs(b)))
            .Apply(AxisFilter.Box3(test.Width), AxisFilter.Box3(test.Height));

    /// <summary>A band is masked by its own activity and that of the octaves beside it; the base band masks only itself.</summary>
    private static Plane Masking(Plane[] activity, int band)
    {
        var own = activity[band];
        var beside = new Plane(own.Width, own.Height);
        foreach (int other in (int[])[band - 1, band + 1])
        {
            if (other >= 0 && other < activity.Length - 1)
                beside = beside.Zip(activity[other].ResizedLike(own), (sum, value) => sum + Math.Max(value, 0));
        }
        return own.AbsolutePower(Inhibition).Zip(beside.AbsolutePower(Inhibition), (a, b) => SelfMasking * a + NeighbourMasking * b);
    }

    /// <summary>The base band spans many octaves, so it takes the sensitivity at the frequency where the images differ most.</summary>
    private static Plane BaseBandSensitivity(Plane difference, double samplesPerDegree, double logAdaptation)
    {
        var (width, height) = (difference.Width, difference.Height);
        var spectrum = Array.ConvertAll(difference.Values, value => (Complex)value);
        Spectrum.Fourier(spectrum, width);
        int strongest = Enumerable.Range(1, spectrum.Length - 1).MaxBy(i => spectrum[i].Magnitude);

        static double Cycles(int index, int length) => (double)Math.Min(index, length - index) / length;
        double frequency = samplesPerDegree * double.Hypot(Cycles(strongest % width, width), Cycles(strongest / width, height));
        double sensitivity = ContrastSensitivity.At(frequency, logAdaptation);
        return difference.Map(_ => sensitivity);
    }

    private static Plane Display(Raster image, Viewing viewing) =>
        new(image.Width, image.Height, Array.ConvertAll(image.ToGrey().Values, value => value * viewing.WhiteLuminance));

    /// <summary>Paints the reference's mean over the pixels that are left out, and returns the share of the others.</summary>
    private static double Cover(Plane test, Plane reference, ReadOnlySpan<bool> scored)
    {
        int count = scored.Count(true);
        double mean = 0;
        for (int i = 0; i < scored.Length; i++)
            mean += scored[i] ? reference.Values[i] / count : 0;
        for (int i = 0; i < scored.Length; i++)
        {
            if (!scored[i])
                test.Values[i] = reference.Values[i] = mean;
        }
        return (double)count / scored.Length;
    }
}
