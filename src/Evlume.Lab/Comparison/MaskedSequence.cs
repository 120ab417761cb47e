using Evlume.Sequences;
using Evlume.ToneMapping;

namespace Evlume.Lab.Comparison;

/// <summary>A reference with NaN wherever a mask is 0. The mask has one image, or one for each of the reference's.</summary>
internal sealed class MaskedSequence : IImageSequence
{
    private readonly IImageSequence _reference, _mask;

    public MaskedSequence(IImageSequence reference, IImageSequence mask)
    {
        (_reference, _mask) = (reference, mask);
        if (mask.Count != 1 && mask.Count != reference.Count)
        {
            throw new EvlumeException($"The mask {mask.Name} has {mask.Count} images: give one, or one for each of the "
                + $"{reference.Count} in {reference.Name}.");
        }
    }

    public string Name => _reference.Name;

    public int Count => _reference.Count;

    public IReadOnlyList<long>? TimesUs => _reference.TimesUs;

    public IEnumerable<Raster> Read(IEnumerable<int> indices)
    {
        int[] places = [.. indices];
        var masks = _mask.Count == 1 ? Enumerable.Repeat(_mask.Read([0]).Single(), places.Length) : _mask.Read(places);
        return _reference.Read(places).Zip(masks, (image, mask) =>
        {
            ImagePair.RequireSameSize(mask, $"the mask {_mask.Name}", image, Name);
            float[] keep = mask.ToGrey().Values;
            return image with { Values = [.. image.Values.Select((value, i) => keep[i / image.Channels] > 0 ? value : float.NaN)] };
        });
    }
}
