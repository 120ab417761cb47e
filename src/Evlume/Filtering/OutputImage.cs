namespace Evlume;

/// <summary>The scene at one instant. Its memory is reused for the next image: copy what you keep.</summary>
public sealed class OutputImage
{
    internal OutputImage(int width, int height, int channels, bool withDeviation)
    {
        Raster = new(width, height, channels);
        DeviationRaster = withDeviation ? new(width, height, channels) : null;
    }

    /// <summary>The instant, in microseconds on the frames' clock.</summary>
    public long TimeUs { get; internal set; }

    /// <summary>
    /// Linear intensity, row by row, channels interleaved. 1 is the frames' white at the first frame's exposure.
    /// </summary>
    public ReadOnlySpan<float> Intensity => Raster.Values;

    /// <summary>The standard deviation of each intensity, in the same unit and layout; empty unless it was asked for.</summary>
    public ReadOnlySpan<float> Deviation => DeviationRaster?.Values;

    internal Raster Raster { get; }

    internal Raster? DeviationRaster { get; }

    /// <summary>How many events have been read to get this far.</summary>
    internal long EventsRead { get; set; }

    /// <summary>The share of the recording read so far, when its reader can tell.</summary>
    internal double? Progress { get; set; }

    /// <summary>How much of the run so far was spent in loops that all threads share.</summary>
    internal TimeSpan TimeInLoops { get; set; }
}
