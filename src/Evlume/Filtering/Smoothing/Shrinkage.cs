using System.Runtime.CompilerServices;
using Evlume.Planes;

namespace Evlume.Filtering.Smoothing;

/// <summary>Splits a plane into coarse and fine parts, and measures their local energy, for a Wiener filter on each.</summary>
internal sealed class Shrinkage(FilterContext context)
{
    public Plane Coarse { get; } = context.Layout.NewPlane();

    /// <summary>The square of the plane less its coarse part.</summary>
    public Plane FineEnergy { get; } = context.Layout.NewPlane();

    public Plane CoarseEnergy { get; } = context.Layout.NewPlane();

    /// <summary>The share of a local energy that is signal, given the variance of the noise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Wide SignalShare(Wide energy, Wide noise) => Wide.Max(1 - noise / (energy + 1e-12f), 0);

    public void Split(Plane plane) => context.ForRows((first, end) =>
    {
        for (int y = first; y < end; y++)
        {
            Row whole = plane[y], coarse = Coarse[y], fineEnergy = FineEnergy[y], coarseEnergy = CoarseEnergy[y];
            Stencils.Blur(plane, y, coarse);
            for (int x = 0; x < plane.Width; x += Wide.Count)
            {
                fineEnergy[x] = Wide.Square(whole[x] - coarse[x]);
                coarseEnergy[x] = Wide.Square(coarse[x]);
            }
        }
    });
}
