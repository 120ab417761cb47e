namespace Evlume.Rigs;

/// <summary>The source pixels under one target pixel: a block, with separable weights that sum to 1.</summary>
/// <param name="Left">The block's first column.</param>
/// <param name="Top">The block's first row.</param>
/// <param name="Across">A weight for each column; null when the source does not cover the pixel.</param>
/// <param name="Down">A weight for each row.</param>
internal readonly record struct Footprint(int Left, int Top, float[]? Across, float[] Down);

/// <summary>Works out where the pixels of one grid lie on another.</summary>
/// <remarks>
/// A target pixel that is s source pixels wide should see what a real pixel of that size would. Its own box has variance s²/12,
/// of which the source's pixels have already supplied 1/12. A tent with the remaining variance blurs just as much as the box, lets
/// through far less of the detail that would alias, and has no negative lobes to ring round highlights. Below s = √3 even linear
/// interpolation blurs more than that, so it is blended with a cubic.
/// </remarks>
internal sealed class Footprints(GridSize source, bool sharpen)
{
    private const int PhasesPerPixel = 64, WidthsPerOctave = 16;
    private const double WidestPixel = 256;

    private readonly Dictionary<(int Phase, int Width), (int First, float[] Weights)> _kernels = [];

    /// <summary>The footprint of every target pixel, row by row.</summary>
    /// <param name="target">The grid to fill.</param>
    /// <param name="source">The grid to draw on.</param>
    /// <param name="toSource">From a target position to the source's.</param>
    /// <param name="sharpen">False to keep every weight positive, at the price of some blur where the grids are alike.</param>
    public static IEnumerable<Footprint> Of(GridSize target, GridSize source, Func<Position, Position> toSource, bool sharpen = true)
    {
        var footprints = new Footprints(source, sharpen);
        Position[] row = MapRow(0), below;
        for (int y = 0; y < target.Height; y++, row = below)
        {
            below = MapRow(y + 1);
            for (int x = 0; x < target.Width; x++)
                yield return footprints.At(row[x], row[x + 1], below[x]);
        }

        Position[] MapRow(int y) => [.. Enumerable.Range(0, target.Width + 1).Select(x => toSource(new(x, y)))];
    }

    private static double CatmullRom(double d) =>
        d < 1 ? 1 + d * d * (1.5 * d - 2.5) : d < 2 ? 2 + d * (-4 + d * (2.5 - 0.5 * d)) : 0;

    private static (int First, float[] Weights) Kernel(double centre, double pixelWidth, bool sharpen)
    {
        double spread = Math.Max(0, (pixelWidth * pixelWidth - 1) / 2);
        double radius = Math.Sqrt(Math.Max(1, spread)), cubicShare = sharpen ? Math.Max(0, 1 - spread) : 0;
        int first = -(int)radius - 2;
        var weights = new double[2 * (1 - first)];

        // A sampled tent's centre of mass is a little off its peak, so the peak is moved until the mass is in place.
        double peak = centre;
        for (int iteration = 0; iteration < 8; iteration++)
        {
            for (int i = 0; i < weights.Length; i++)
            {
                double distance = Math.Abs(first + i - peak);
                weights[i] = double.Lerp(Math.Max(0, 1 - distance / radius), CatmullRom(distance), cubicShare);
            }
            peak += centre - weights.Select((weight, i) => weight * (first + i)).Sum() / weights.Sum();
        }
        int from = Array.FindIndex(weights, w => Math.Abs(w) > 1e-6), to = Array.FindLastIndex(weights, w => Math.Abs(w) > 1e-6);
        double total = weights.Sum();
        return (first + from, [.. weights[from..(to + 1)].Select(weight => (float)(weight / total))]);
    }

    private Footprint At(Position centre, Position right, Position below)
    {
        double width = double.Hypot(right.X - centre.X, below.X - centre.X);
        double height = double.Hypot(right.Y - centre.Y, below.Y - centre.Y);
        if (!source.Contains(centre) || !(width <= WidestPixel && height <= WidestPixel))
            return new(0, 0, null, []);
        var (left, across) = Along(centre.X, width, source.Width);
        var (top, down) = Along(centre.Y, height, source.Height);
        return new(left, top, across, down);
    }

    private (int First, float[] Weights) Along(double centre, double pixelWidth, int length)
    {
        int steps = (int)Math.Round(Math.Clamp(centre, 0, length - 1) * PhasesPerPixel);
        (int Phase, int Width) key = (steps % PhasesPerPixel, (int)Math.Round(Math.Log2(Math.Max(1, pixelWidth)) * WidthsPerOctave));
        if (!_kernels.TryGetValue(key, out var kernel))
            _kernels[key] = kernel = Kernel(
                (double)key.Phase / PhasesPerPixel, Math.Pow(2, (double)key.Width / WidthsPerOctave), sharpen);

        int first = steps / PhasesPerPixel + kernel.First, end = first + kernel.Weights.Length;
        if (first >= 0 && end <= length)
            return (first, kernel.Weights);

        // At the border, the outermost pixel stands in for those beyond it.
        int start = Math.Max(first, 0);
        var folded = new float[Math.Min(end, length) - start];
        for (int i = first; i < end; i++)
            folded[Math.Clamp(i - start, 0, folded.Length - 1)] += kernel.Weights[i - first];
        return (start, folded);
    }
}
