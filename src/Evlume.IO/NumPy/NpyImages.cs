using System.Numerics.Tensors;
using Evlume.IO.Binary;
using Evlume.IO.Detection;
using Evlume.IO.Frames;
using Evlume.IO.Tables;

namespace Evlume.IO.NumPy;

/// <summary>Frames in an array of shape (N, H, W), (N, H, W, 1) or (N, H, W, 3).</summary>
internal sealed class NpyImages : IImageStore
{
    private readonly NpyArray _array;
    private readonly bool _blueFirst;
    private readonly (int Width, int Height, int Channels) _shape;
    private readonly WhiteLevel _white;

    public NpyImages(NpyArray array, bool blueFirst, Action<string>? notify)
    {
        (_array, _blueFirst) = (array, blueFirst);
        if (array.Shape is not ([_, > 0, > 0] or [_, > 0, > 0, 1 or 3]))
            throw new EvlumeException($"{Name} of shape {array.ShapeText} is not frames: save them as (N, H, W) or (N, H, W, 3).");
        if (array.Shape[1] * array.Shape[2] > Limits.ImagePixels)
            throw new EvlumeException($"{Name} has shape {array.ShapeText}, past the limit of {Limits.ImagePixels} pixels a frame.");
        _shape = ((int)array.Shape[2], (int)array.Shape[1], array.Shape.Count > 3 ? (int)array.Shape[3] : 1);
        Count = (int)Math.Min(int.MaxValue, array.WholeItems / (_shape.Width * _shape.Height * _shape.Channels));
        _white = array.Type switch
        {
            { Kind: NumberKind.Unsigned, Size: 1 } => new(byte.MaxValue, byte.MaxValue),
            { Kind: NumberKind.Unsigned, Size: 2 } => new(ushort.MaxValue, ushort.MaxValue),
            var type => WhiteLevel.Infer(
                Slices(0).Select(values => TensorPrimitives.MaxNumber<float>(values)).DefaultIfEmpty().Max(), type, Name, notify),
        };
    }

    public string Name => _array.Source.Name;

    public int Count { get; }

    public IEnumerable<Frame> Read(int first) => Slices(first).Select(values => new Frame(
        _shape.Width, _shape.Height, _shape.Channels, _white.FullScale,
            Interleaved.ToRgb(_white.Quantise(values), _shape.Channels, _blueFirst))
    { TimeUs = 0 });

    private IEnumerable<float[]> Slices(int first) => _array.ReadSlices<float>(first).Take(Count - first);
}
