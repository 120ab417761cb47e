namespace Evlume.Rigs;

/// <summary>Frames as an event pixel would see them, near enough for matching before the camera is calibrated.</summary>
internal static class LogIntensity
{
    // Keeps the noise in the shadows from outweighing the picture.
    public const double UsualDarkLevel = 0.02;

    /// <summary>The grey log intensity of every <paramref name="step"/>-th column and row.</summary>
    public static float[] Of(Frame frame, ResponseCurve? response, int step = 1, double darkLevel = UsualDarkLevel)
    {
        var samples = frame.Samples.Span;
        var values = new float[((frame.Width + step - 1) / step) * ((frame.Height + step - 1) / step)];
        int count = 0;
        for (int y = 0; y < frame.Height; y += step)
        {
            for (int x = 0; x < frame.Width; x += step)
            {
                int at = (y * frame.Width + x) * frame.Channels;
                float level = (frame.Channels == 1 ? samples[at] : Luminance.Of(samples[at], samples[at + 1], samples[at + 2]))
                    / frame.FullScale;
                values[count++] = MathF.Log((response is null ? level : (float)response.Irradiance(level)) + (float)darkLevel);
            }
        }
        return values;
    }
}
