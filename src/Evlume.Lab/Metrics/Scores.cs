namespace Evlume.Lab.Metrics;

/// <summary>How close one image, or a sequence on average, is to its reference. NaN stands for "not measured".</summary>
/// <param name="Mse">Mean squared error of the raw values.</param>
/// <param name="Ssim">Structural similarity of the raw values.</param>
/// <param name="MseMu">Mean squared error after <see cref="MuLaw"/> companding.</param>
/// <param name="SsimMu">Structural similarity after companding.</param>
/// <param name="Q">HDR-VDP 3's quality correlate; 10 is best.</param>
internal readonly record struct Scores(double Mse, double Ssim, double MseMu, double SsimMu, double Q = double.NaN)
{
    public double Psnr => PixelError.Psnr(Mse);

    public double PsnrMu => PixelError.Psnr(MseMu);

    /// <summary>Every score but Q, which costs far more than the rest together.</summary>
    /// <param name="test">The image to judge.</param>
    /// <param name="reference">The truth, of the same shape.</param>
    /// <param name="scored">One entry a pixel, false where it is left out; empty to score all.</param>
    /// <param name="peak">The brightest intensity that the mu-law scores tell apart.</param>
    public static Scores Of(Raster test, Raster reference, ReadOnlySpan<bool> scored = default, double peak = MuLaw.DefaultPeak)
    {
        Raster testMu = MuLaw.Compand(test, peak), referenceMu = MuLaw.Compand(reference, peak);
        return new(
            PixelError.Mse(test, reference, scored),
            StructuralSimilarity.Of(test, reference, scored),
            PixelError.Mse(testMu, referenceMu, scored),
            StructuralSimilarity.Of(testMu, referenceMu, scored));
    }

    /// <summary>
    /// The mean of each score over the images that have it. The PSNRs follow from the mean errors, so one perfect image
    /// does not make them infinite.
    /// </summary>
    public static Scores Mean(IReadOnlyCollection<Scores> images)
    {
        double Average(Func<Scores, double> score) =>
            images.Select(score).Where(value => !double.IsNaN(value)).DefaultIfEmpty(double.NaN).Average();
        return new(Average(s => s.Mse), Average(s => s.Ssim), Average(s => s.MseMu), Average(s => s.SsimMu), Average(s => s.Q));
    }
}
