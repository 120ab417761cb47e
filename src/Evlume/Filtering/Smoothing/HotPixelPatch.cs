using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// A hot pixel's events are dropped, so it borrows its neighbours' change instead of standing still among them.
/// </summary>
internal sealed class HotPixelPatch(FilterContext context)
{
    private readonly Pixel[] _pixels = [.. context.Camera.HotPixels
        .Where(pixel => context.Layout.LayerOf(pixel.X, pixel.Y) == context.Layer)
        .Select(pixel => new Pixel(pixel.X >> context.Layout.Shift, pixel.Y >> context.Layout.Shift))];

    public void Apply(Plane plane)
    {
        foreach (var (x, y) in _pixels)
        {
            float across = plane[y].At(Math.Max(x - 1, 0)) + plane[y].At(Math.Min(x + 1, plane.Width - 1));
            plane[y].At(x) = 0.25f * (across + plane[y - 1].At(x) + plane[y + 1].At(x));
        }
    }
}
