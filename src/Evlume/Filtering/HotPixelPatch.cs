using Evlume.Planes;

namespace Evlume.Filtering;

/// <summary>A hot pixel's events are dropped, so it borrows from its sound neighbours instead of standing still among them.</summary>
internal sealed class HotPixelPatch
{
    private readonly (Pixel Hot, Pixel[] Neighbours)[] _patches;

    public HotPixelPatch(FilterContext context)
    {
        var layout = context.Layout;
        HashSet<Pixel> hot = [];
        foreach (var (x, y) in context.Camera.HotPixels)
        {
            if (layout.LayerOf(x, y) == context.Layer)
                hot.Add(new(x >> layout.Shift, y >> layout.Shift));
        }

        List<(Pixel, Pixel[])> patches = [];
        foreach (var (x, y) in hot)
        {
            List<Pixel> sound = [];
            foreach (var near in (ReadOnlySpan<Pixel>)[new(x - 1, y), new(x + 1, y), new(x, y - 1), new(x, y + 1)])
            {
                if ((uint)near.X < layout.Width && (uint)near.Y < layout.Height && !hot.Contains(near))
                    sound.Add(near);
            }
            if (sound.Count > 0)
                patches.Add((new(x, y), [.. sound]));
        }
        _patches = [.. patches];
    }

    /// <summary>Keeps each hot pixel of an image within the range of its neighbours.</summary>
    public void Limit(Plane image)
    {
        foreach (var (hot, neighbours) in _patches)
        {
            float least = float.MaxValue, greatest = float.MinValue;
            foreach (var (x, y) in neighbours)
                (least, greatest) = (Math.Min(least, image[y].At(x)), Math.Max(greatest, image[y].At(x)));
            image[hot.Y].At(hot.X) = Math.Clamp(image[hot.Y].At(hot.X), least, greatest);
        }
    }

    /// <summary>Gives each hot pixel the mean of its neighbours.</summary>
    public void Apply(Plane plane)
    {
        foreach (var (hot, neighbours) in _patches)
        {
            float sum = 0;
            foreach (var (x, y) in neighbours)
                sum += plane[y].At(x);
            plane[hot.Y].At(hot.X) = sum / neighbours.Length;
        }
    }
}
