using Evlume.IO.Detection;

namespace Evlume.IO.Images;

/// <summary>What a decoder gives: either integer samples or floating-point values, row by row, channels interleaved.</summary>
/// <remarks>
/// Decoders report damage with <see cref="InvalidDataException"/> and what they cannot read with
/// <see cref="NotSupportedException"/>; <see cref="ImageFile"/> adds the file's name.
/// </remarks>
internal sealed record DecodedImage(int Width, int Height, int Channels)
{
    public ushort[]? Samples { get; init; }

    /// <summary>The sample value of white.</summary>
    public int FullScale { get; init; }

    public float[]? Values { get; init; }

    /// <summary>Refuses a size before anything is allocated for it.</summary>
    public static void CheckSize(long width, long height)
    {
        if (width <= 0 || height <= 0)
            throw new InvalidDataException($"its size is given as {width}x{height}");
        if ((double)width * height > Limits.ImagePixels)
        {
            throw new NotSupportedException(
                $"at {width}x{height} it is past the limit of {Limits.ImagePixels} pixels; scale it down");
        }
    }
}
