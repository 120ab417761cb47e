namespace Evlume;

/// <summary>A floating-point image in which 1 is white.</summary>
/// <param name="Width">Columns.</param>
/// <param name="Height">Rows.</param>
/// <param name="Channels">1 for grey, 3 for RGB.</param>
/// <param name="Values">Row by row from the top, channels interleaved.</param>
internal sealed record Raster(int Width, int Height, int Channels, float[] Values)
{
    public Raster(int width, int height, int channels = 1)
        : this(width, height, channels, new float[width * height * channels])
    {
    }
}
