using Evlume.IO.Binary;
using Evlume.IO.Detection;

namespace Evlume.IO.Mat;

/// <summary>One image in a MAT file: an array of rows, columns and perhaps colours, or a slice of a stack of those.</summary>
internal sealed record MatImage(MatArray Array, long? Slice, int Width, int Height, int Channels)
{
    /// <summary>The images of a stack, whose last axis counts them. MATLAB drops that axis when there is only one.</summary>
    /// <param name="file">The file that holds it.</param>
    /// <param name="stack">The array.</param>
    /// <param name="expected">How many times there are, which tells one colour image from three grey ones.</param>
    public static IEnumerable<MatImage> InStack(MatFile file, MatArray stack, long expected)
    {
        bool isSingle = stack.Shape.Length <= 2 || (stack.Shape is [_, _, 3] && expected == 1);
        var first = Of(file, stack, isSingle ? null : 0);
        return isSingle
            ? [first]
            : Enumerable.Range(0, (int)Math.Min(stack.Shape[^1], int.MaxValue)).Select(index => first with { Slice = index });
    }

    public static MatImage Of(MatFile file, MatArray array, long? slice = null)
    {
        long[] axes = slice is null ? array.Shape : array.Shape[..^1];
        if (axes is not ([_, _] or [_, _, 1 or 3]))
            throw file.Invalid(array, $"is {string.Join('x', array.Shape)}: store images as rows, columns and perhaps 3 colours");
        return (double)axes[0] * axes[1] <= Limits.ImagePixels
            ? new(array, slice, (int)axes[1], (int)axes[0], axes.Length == 3 ? (int)axes[2] : 1)
            : throw file.Invalid(
                array, $"holds images of {axes[1]}x{axes[0]}, past the limit of {Limits.ImagePixels} pixels: scale them down");
    }

    /// <summary>
    /// The values row by row with colours interleaved, where MATLAB has them colour by colour and column by column.
    /// </summary>
    public float[] Read(MatFile file)
    {
        float[] stored = file.Read<float>(Array, Slice), values = new float[stored.Length];
        int from = 0;
        for (int channel = 0; channel < Channels; channel++)
        {
            for (int x = 0; x < Width; x++)
            {
                for (int y = 0; y < Height; y++)
                    values[(y * Width + x) * Channels + channel] = stored[from++];
            }
        }
        return values;
    }

    /// <summary>Streams images as frames on a cursor of their own.</summary>
    public static IEnumerable<Frame> ReadFrames(
        MatFile source, IEnumerable<(MatImage Image, long TimeUs, long? ExposureUs)> frames, WhiteLevel white, long fromUs)
    {
        using var file = source.Reopen();
        foreach (var (image, timeUs, exposureUs) in frames.Where(frame => frame.TimeUs >= fromUs))
        {
            yield return new(image.Width, image.Height, image.Channels, white.FullScale, white.Quantise(image.Read(file)))
            {
                TimeUs = timeUs,
                ExposureUs = exposureUs,
            };
        }
    }
}
