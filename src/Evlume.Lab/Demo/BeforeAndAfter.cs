namespace Evlume.Lab.Demo;

/// <summary>The camera's frame beside the reconstruction, each with its caption.</summary>
internal static class BeforeAndAfter
{
    private const int Gap = 4;
    private const float LetterUnit = 2.6f, Inset = 11;

    /// <summary>Joins two tone-mapped images of one shape.</summary>
    public static Raster Compose(Raster frame, Raster result)
    {
        int channels = frame.Channels, row = frame.Width * channels;
        var picture = new Raster(2 * frame.Width + Gap, frame.Height, channels);
        Array.Fill(picture.Values, 1);
        for (int y = 0; y < frame.Height; y++)
        {
            Array.Copy(frame.Values, y * row, picture.Values, y * picture.Width * channels, row);
            Array.Copy(result.Values, y * row, picture.Values, (y + 1) * picture.Width * channels - row, row);
        }
        Caption(picture, "CAMERA", 0);
        Caption(picture, "EVLUME", frame.Width + Gap);
        return picture;
    }

    private static void Caption(Raster picture, string word, int left)
    {
        var brush = new Brush(LetterUnit);
        for (int y = picture.Height - (int)(Inset + 5 * LetterUnit); y < picture.Height; y++)
        {
            for (int x = 0; x < Inset + word.Length * Lettering.Pitch * LetterUnit; x++)
            {
                float ink = brush.Inside(
                    Lettering.Distance(word, (x - Inset) / LetterUnit, 4 + (y - picture.Height + Inset) / LetterUnit));
                int at = (y * picture.Width + left + x) * picture.Channels;
                foreach (ref float value in picture.Values.AsSpan(at, picture.Channels))
                    value = float.Lerp(value, 1, ink);
            }
        }
    }
}
