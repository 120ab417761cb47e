namespace Evlume;

/// <summary>One exposure of the frame camera, as it was recorded. Its samples must not change once it is handed on.</summary>
public sealed record Frame
{
    /// <summary>Wraps the samples without copying them.</summary>
    /// <param name="width">Columns.</param>
    /// <param name="height">Rows.</param>
    /// <param name="channels">1 for grey or a Bayer mosaic, 3 for RGB.</param>
    /// <param name="fullScale">The sample value of white: 255 for 8 bits, 1023 for 10, up to 65535.</param>
    /// <param name="samples">Row by row from the top, channels interleaved.</param>
    public Frame(int width, int height, int channels, int fullScale, ReadOnlyMemory<ushort> samples)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(width);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(height);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(fullScale);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(fullScale, ushort.MaxValue);
        if (channels is not (1 or 3))
            throw new ArgumentOutOfRangeException(nameof(channels), channels, "A frame has 1 or 3 channels.");
        if (samples.Length != (long)width * height * channels)
            throw new ArgumentException($"{samples.Length} samples do not make {width}x{height}x{channels}.", nameof(samples));
        (Width, Height, Channels, FullScale, Samples) = (width, height, channels, fullScale, samples);
    }

    /// <summary>The middle of the exposure, in microseconds on the frames' clock.</summary>
    public required long TimeUs { get; init; }

    /// <summary>The length of the exposure in microseconds; null when it was not recorded.</summary>
    public long? ExposureUs { get; init; }

    /// <summary>Columns.</summary>
    public int Width { get; }

    /// <summary>Rows.</summary>
    public int Height { get; }

    /// <summary>1 for grey or a Bayer mosaic, 3 for RGB.</summary>
    public int Channels { get; }

    /// <summary>The sample value of white.</summary>
    public int FullScale { get; }

    /// <summary>Row by row from the top, channels interleaved.</summary>
    public ReadOnlyMemory<ushort> Samples { get; }

    /// <summary>
    /// One entry a pixel, for resampled frames, whose values no longer show where they were clipped.
    /// When empty, the clip levels alone decide.
    /// </summary>
    internal ReadOnlyMemory<Reading> Readings { get; init; }

    /// <summary>The factor that turns this frame's irradiance into what another's exposure would have given.</summary>
    internal float ScaleTo(Frame? other) => ExposureUs > 0 && other?.ExposureUs > 0
        ? (float)other.ExposureUs.Value / ExposureUs.Value
        : 1;
}
