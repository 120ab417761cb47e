namespace Evlume.ToneMapping;

/// <summary>Chooses the curve that suits one image, from an even sample of its pixels.</summary>
internal sealed class LightMeter
{
    private const int MostSamples = 8192;

    private const float ShadowPercentile = 0.5f, HighlightPercentile = 99.8f;

    /// <summary>Black is this share of the deepest shadow: enough to give a bright scene contrast, without clipping it.</summary>
    private const float BlackShare = 0.7f;

    /// <summary>Where the median is shown, unless that takes too much gain.</summary>
    private const float MidGrey = 0.42f;

    /// <summary>The median is never shown above this, so that a flat scene is grey and has room for highlights.</summary>
    private const float BrightestMedian = 0.6f;

    private const float GreatestBend = 4096;

    /// <summary>Shadows may always be multiplied by this: a little under the slope of sRGB at black.</summary>
    private const float SafeGain = 10;

    /// <summary>More gain is allowed while it leaves neighbouring pixels this close, as a share of the display range.</summary>
    private const float TolerableGrain = 0.03f;

    private readonly float[] _sorted = new float[MostSamples];
    private int _count;

    public ToneCurve FitLog(Raster image)
    {
        float greatestGain = Sample(image), median = Percentile(50), black = BlackShare * Percentile(ShadowPercentile);
        float range = Math.Max(Percentile(HighlightPercentile) - black, (median - black) / BrightestMedian);
        range = Math.Max(range, 1 / greatestGain);

        // Both the median's level and the gain rise with the bend, so bisect for the most that keeps both in bounds.
        float low = 0, high = MathF.Log(1 + GreatestBend);
        for (int step = 0; step < 20; step++)
        {
            float middle = (low + high) / 2;
            var curve = new ToneCurve(black, range, MathF.Exp(middle) - 1);
            (low, high) = curve.At(median) < MidGrey && curve.Gain < greatestGain ? (middle, high) : (low, middle);
        }
        return new(black, range, MathF.Exp(low) - 1);
    }

    public ToneCurve FitPercentiles(Raster image, float clippedPercent)
    {
        float greatestGain = Sample(image), black = Percentile(clippedPercent), white = Percentile(100 - clippedPercent);
        float widening = Math.Max(0, 1 / greatestGain - (white - black));
        return new(Math.Max(0, black - widening / 2), white - black + widening, 0);
    }

    /// <summary>Sorts a sample of the image's luminance, and returns the greatest gain that its noise allows.</summary>
    private float Sample(Raster image)
    {
        int pixels = image.Width * image.Height;
        _count = Math.Min(pixels, MostSamples);
        for (int i = 0; i < _count; i++)
            _sorted[i] = Brightness(image, Position(i, pixels));
        _sorted.AsSpan(0, _count).Sort();

        // Texture counts as noise here, which errs towards the safe gain. Highlights are left out: their edges would swamp it.
        float ceiling = Percentile(95);
        double squares = 0;
        int pairs = 0;
        for (int i = 0; i < _count; i++)
        {
            int pixel = Position(i, pixels);
            if (pixel % image.Width == 0)
                continue;
            float here = Brightness(image, pixel), left = Brightness(image, pixel - 1);
            if (Math.Max(here, left) <= ceiling)
                (squares, pairs) = (squares + Math.Pow(here - left, 2), pairs + 1);
        }
        return squares > 1e-20 ? Math.Max(SafeGain, TolerableGrain / (float)Math.Sqrt(squares / pairs)) : SafeGain;
    }

    /// <summary>One pixel of each equal run, offset by the golden ratio so that the sample never lines up in columns.</summary>
    private int Position(int sample, int pixels) => (int)((sample + sample * 0.6180339887 % 1) * pixels / _count);

    private float Percentile(float percent) => _sorted[(int)MathF.Round(percent / 100 * (_count - 1))];

    private static float Brightness(Raster image, int pixel)
    {
        float value = image.LuminanceAt(pixel);
        return value > 0 ? Math.Min(value, 1e30f) : 0;
    }
}
