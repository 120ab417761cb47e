namespace Evlume.Calibration;

/// <summary>
/// Measures the frames' noise from the checkerboard pattern in each cell's change between frames. Smooth structure and
/// fixed patterns cancel in it, and the cells are chosen by their other patterns, whose noise is independent of it.
/// </summary>
internal static class FrameNoiseFit
{
    private const int BrightnessBins = 8, LeastCellsPerBin = 80, MostPairs = 3;

    /// <returns>Standard deviations, in shares of full scale, at black and added at white; null with too few cells.</returns>
    public static (double Read, double Shot)? Estimate(CellFrames cells)
    {
        Bin[] bins = [.. Enumerable.Range(0, BrightnessBins).Select(_ => new Bin())];
        int n = cells.Corners.Length;
        for (int k = 1; k < cells.Frames.Count; k += Math.Max(1, cells.Frames.Count / MostPairs))
        {
            var (before, after, scale) = (cells.Light[k - 1], cells.Light[k], cells.Frames[k].ScaleTo(cells.Frames[k - 1]));
            for (int cell = 0; cell < n; cell++)
            {
                float a = after[cell] * scale - before[cell], b = after[n + cell] * scale - before[n + cell];
                float c = after[2 * n + cell] * scale - before[2 * n + cell];
                float d = after[3 * n + cell] * scale - before[3 * n + cell];
                if (float.IsNaN(a + b + c + d))
                    continue;
                float light = cells.Mean(k - 1, cell), checker = a - b - c + d;
                var bin = bins[Math.Min(BrightnessBins - 1, (int)(MathF.Sqrt(light) * BrightnessBins))];
                bin.Structure.Add(MathF.Abs(a + b - c - d) + MathF.Abs(a - b + c - d) + MathF.Abs(a + b + c + d));
                bin.Variance.Add(checker * checker / (4 * (1 + scale * scale)));
                bin.Light += light;
            }
        }

        // Rounding alone leaves this much.
        double least = Math.Max(1e-8, 1.0 / 12 / Math.Pow(cells.Frames[0].FullScale, 2));
        Point[] points = [.. bins.Where(bin => bin.Variance.Count >= LeastCellsPerBin).Select(bin => bin.Summarise(least))];
        return points.Length == 0 ? null : FitLine(points);
    }

    /// <summary>Variance = read² + shot² x light, by relative error.</summary>
    private static (double Read, double Shot) FitLine(Point[] points)
    {
        double totalWeight = points.Sum(point => Math.Pow(point.Variance, -2));
        double Mean(Func<Point, double> of) => points.Sum(point => of(point) * Math.Pow(point.Variance, -2)) / totalWeight;
        double light = Mean(point => point.Light), variance = Mean(point => point.Variance);
        double spread = Mean(point => Math.Pow(point.Light - light, 2)) + 1e-6;
        double slope = Mean(point => (point.Light - light) * (point.Variance - variance)) / spread;
        slope = Math.Clamp(slope, 0, 0.8 * variance / Math.Max(light, 1e-3));
        return (Math.Sqrt(variance - slope * light), Math.Sqrt(slope));
    }

    private sealed record Point(double Light, double Variance);

    private sealed class Bin
    {
        public List<float> Structure { get; } = [];

        public List<float> Variance { get; } = [];

        public double Light { get; set; }

        /// <summary>Takes the quarter of the cells in which the least else changed.</summary>
        public Point Summarise(double leastVariance)
        {
            float[] variance = [.. Variance];
            Array.Sort([.. Structure], variance);
            return new(Light / variance.Length, Math.Max(leastVariance, variance[..(variance.Length / 4)].Average()));
        }
    }
}
