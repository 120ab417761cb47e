using Evlume.Lab.Metrics;
using Evlume.Lab.Metrics.HdrVdp;

namespace Evlume.Lab;

/// <summary>The scores of <c>evlume evaluate</c>, for one image of linear intensity in which 1 is white.</summary>
public sealed class ImageQuality
{
    private readonly Raster _image, _reference;

    /// <summary>Copies two images, each row by row with its channels interleaved.</summary>
    /// <param name="image">The image to judge.</param>
    /// <param name="reference">The truth.</param>
    /// <param name="width">Columns.</param>
    /// <param name="height">Rows.</param>
    /// <param name="channels">1 for grey, 3 for RGB.</param>
    public ImageQuality(ReadOnlySpan<float> image, ReadOnlySpan<float> reference, int width, int height, int channels = 1)
    {
        long length = (long)width * height * channels;
        if (width <= 0 || height <= 0 || channels is not (1 or 3) || image.Length != length || reference.Length != length)
        {
            throw new ArgumentException(
                $"{image.Length} and {reference.Length} values are not both {width}x{height}x{channels}.");
        }
        (_image, _reference) = (new(width, height, channels, [.. image]), new(width, height, channels, [.. reference]));
    }

    /// <summary>The mean squared error.</summary>
    public double Mse() => PixelError.Mse(_image, _reference);

    /// <summary>The peak signal-to-noise ratio in decibels, with white as the peak.</summary>
    public double Psnr() => PixelError.Psnr(Mse());

    /// <summary>The PSNR after mu-law companding up to 8 times white, which weighs shadows and highlights alike.</summary>
    public double PsnrMu() => PixelError.Psnr(PixelError.Mse(MuLaw.Compand(_image), MuLaw.Compand(_reference)));

    /// <summary>The structural similarity, with a Gaussian window.</summary>
    public double Ssim() => StructuralSimilarity.Of(_image, _reference);

    /// <summary>The Q of HDR-VDP 3, with white at 255 cd/m² and 26.4 pixels a degree; 10 is best.</summary>
    public double Q() => QScore.Of(_image, _reference, new());
}
