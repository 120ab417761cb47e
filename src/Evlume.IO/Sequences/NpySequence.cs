using System.Numerics.Tensors;
using Evlume.IO.Detection;
using Evlume.IO.NumPy;
using Evlume.IO.Tables;
using Evlume.Sequences;

namespace Evlume.IO.Sequences;

/// <summary>Images in a NumPy array: N x H x W, N x H x W x C, PyTorch's N x C x H x W, or one image as H x W or H x W x C.</summary>
internal sealed class NpySequence : IImageSequence
{
    private readonly NpyArray _array;
    private readonly Layout _layout;

    /// <param name="path">The .npy file.</param>
    /// <param name="timesPath">The list of its times, if it has one.</param>
    public NpySequence(string path, string? timesPath)
    {
        Name = path;
        _array = NpyArray.Open(path);
        _layout = (_array.Header.Type is null ? [] : _array.Shape) switch
        {
            [var height, var width] => new(null, width, height, 1),
            [var height, var width, (1 or 3) and var channels] => new(null, width, height, channels),
            [var count, var height, var width] => new(count, width, height, 1),
            [var count, var height, var width, (1 or 3) and var channels] => new(count, width, height, channels),
            [var count, (1 or 3) and var channels, var height, var width] => new(count, width, height, channels, Planar: true),
            _ => throw new EvlumeException($"{path} has shape {_array.ShapeText} and does not hold images: save an array of numbers, "
                + "N x H x W, or N x H x W x 3 for colour."),
        };
        if (_array.Header.Items == 0)
            throw new EvlumeException($"{path} has shape {_array.ShapeText} and holds no images: make it again.");
        if (_layout.Width * _layout.Height > Limits.ImagePixels || _layout.Count > int.MaxValue)
        {
            throw new EvlumeException($"{path} has shape {_array.ShapeText}, past the limit of {Limits.ImagePixels} pixels an image "
                + $"and {int.MaxValue} images: scale it down or split it.");
        }
        if (_array.WholeItems < _array.Header.Items)
            throw new EvlumeException($"{path} is cut off before the end of its shape {_array.ShapeText}: copy or make it again.");
        Count = (int)(_layout.Count ?? 1);
        TimesUs = SequenceTimes.Read(timesPath, Count, path);
    }

    public string Name { get; }

    public int Count { get; }

    public IReadOnlyList<long>? TimesUs { get; }

    public static bool IsNamedSo(string path) => path.EndsWith(".npy", StringComparison.OrdinalIgnoreCase);

    public IEnumerable<Raster> Read(IEnumerable<int> indices) =>
        _layout.Count is null ? indices.Select(_ => ToRaster(_array.ReadAll<float>()))
        // One image in Fortran order is spread over the whole file, so seeking would read the file once for each.
        : _array.Header.FortranOrder ? StreamedSequence.Pick(_array.ReadSlices<float>().Select(ToRaster), indices, Name)
        : indices.Select(index => ToRaster(_array.ReadSlices<float>(index).First()));

    private Raster ToRaster(float[] stored)
    {
        if (_array.Type is { Kind: NumberKind.Unsigned, Size: 1 or 2 } levels)
            TensorPrimitives.Divide(stored, (1 << (8 * levels.Size)) - 1, stored);
        int channels = (int)_layout.Channels, pixels = stored.Length / channels;
        float[] values = _layout.Planar ? [.. stored.Select((_, i) => stored[i % channels * pixels + i / channels])] : stored;
        return new((int)_layout.Width, (int)_layout.Height, channels, values);
    }

    /// <summary>How the axes are used. The count is null when the array is one image, with no axis for time.</summary>
    private sealed record Layout(long? Count, long Width, long Height, long Channels, bool Planar = false);
}
