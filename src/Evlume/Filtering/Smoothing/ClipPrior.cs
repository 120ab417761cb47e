using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>
/// How deep inside a clipped region each pixel lies. Light is mostly continuous, so a pixel at the rim is near the clip
/// level, and one far from any measured pixel is likely to be well past it.
/// </summary>
internal sealed class ClipPrior
{
    private const int Scales = 4;

    private readonly FilterContext _context;
    private readonly Pyramid _sides;
    private readonly SmoothField[] _depths;

    public ClipPrior(FilterContext context)
    {
        (_context, _sides) = (context, new(context.Layout.Width, context.Layout.Height));
        // Depth n gathers levels n + 1 and above, and is read at the size of level n.
        _depths = [.. Enumerable.Range(0, Math.Min(Scales, _sides.Top)).Select(level => level == 0
            ? new SmoothField(context.Layout.Width, context.Layout.Height, 1)
            : new SmoothField(_sides[level].Width, _sides[level].Height, 1))];
    }

    /// <param name="side">1 where clipped to white, -1 where clipped to black, otherwise 0.</param>
    public void Update(Plane side)
    {
        _sides.Build(side, _context.Workers);
        for (int level = _depths.Length; level >= 1; level--)
        {
            var (sides, into, coarser) = (_sides[level], _depths[level - 1], level < _depths.Length ? _depths[level] : null);
            float weight = level switch { 1 => T.Depth1, 2 => T.Depth2, 3 => T.Depth3, _ => T.Depth4 };
            _context.Workers.ForRows(sides.Width, sides.Height, (first, end) =>
            {
                Row share = new(stackalloc float[sides.Stride]), depth = new(stackalloc float[sides.Stride]);
                for (int y = first; y < end; y++)
                {
                    Stencils.Blur(sides, y, share);
                    coarser?.ReadRow(y, depth);
                    // Only a neighbourhood that is more than half clipped counts as inside.
                    for (int x = 0; x < sides.Width; x += Wide.Count)
                        share[x] = depth[x] + 2 * weight * (share[x] - Wide.Clamp(share[x], -0.5f, 0.5f));
                    into.SetRow(y, share);
                }
            });
        }
    }

    /// <summary>The expected log intensity past the clip level, with the sign of the side.</summary>
    public void ReadRow(int y, Row into) => _depths[0].ReadRow(y, into);
}
