namespace Evlume.Lab.Tests;

public class ImageQualityTests
{
    [Fact]
    public void An_image_a_tenth_too_bright_has_its_known_scores()
    {
        float[] reference = [.. Enumerable.Repeat(0.5f, 64 * 64)], image = [.. reference.Select(value => value + 0.1f)];
        double companded = Math.Log((1 + 255 * 0.6 / 8) / (1 + 255 * 0.5 / 8)) / Math.Log(256);

        var quality = new ImageQuality(image, reference, 64, 64);

        Assert.Equal(20, quality.Psnr(), 1e-4);
        Assert.Equal(-20 * Math.Log10(companded), quality.PsnrMu(), 1e-3);
        Assert.Equal((2 * 0.5 * 0.6 + 1e-4) / (0.25 + 0.36 + 1e-4), quality.Ssim(), 1e-4);
        Assert.Equal(10, new ImageQuality(reference, reference, 64, 64).Q(), 0.01);
        Assert.Throws<ArgumentException>(() => new ImageQuality(image, reference, 64, 63));
    }
}
