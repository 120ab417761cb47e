namespace Evlume.Lab.Response;

/// <summary>
/// Local quadratic regression over a response's levels. Exposures in a constant ratio cannot tell a curve from the same
/// curve with a ripple of that period, and left alone the iteration grows one of several percent. Smoothing picks the
/// curve without it, bridges levels that no picture shows, and gives a slope fit to differentiate.
/// </summary>
internal static class CurveSmoother
{
    // The window's reach as a share of the range. It narrows towards the ends, where real curves bend sharply.
    private const double WidestReach = 0.24, ReachPerLevelFromEnd = 0.6;
    private const int FewestLevels = 4;

    /// <summary>The matrix that smooths a curve from black to white, using only the levels that were seen.</summary>
    public static double[][] Rows(int black, int white, bool[] seen)
    {
        int[] known = [.. Enumerable.Range(0, seen.Length).Where(level => seen[level])];
        double[][] rows = [.. seen.Select(_ => new double[seen.Length])];
        for (int centre = black; centre <= white; centre++)
        {
            double reach = Math.Min(
                WidestReach * (white - black), 1 + ReachPerLevelFromEnd * Math.Min(centre - black, white - centre));
            reach = Math.Max(reach, 1 + known.Select(level => Math.Abs(level - centre)).Order().ElementAt(FewestLevels - 1));
            Fit(rows[centre],
                [.. known.Select(level => (level, (level - centre) / reach)).Where(point => Math.Abs(point.Item2) < 1)]);
        }
        return rows;
    }

    // The fitted parabola's value at offset 0, by Cramer's rule on the weighted moments of the offsets.
    private static void Fit(double[] row, (int Level, double Offset)[] points)
    {
        double[] m =
            [.. Enumerable.Range(0, 5).Select(power => points.Sum(point => Kernel(point.Offset) * Math.Pow(point.Offset, power)))];
        double constant = m[2] * m[4] - m[3] * m[3], linear = m[2] * m[3] - m[1] * m[4], square = m[1] * m[3] - m[2] * m[2];
        double determinant = m[0] * constant + m[1] * linear + m[2] * square;
        foreach (var (level, offset) in points)
            row[level] = Kernel(offset) * (constant + offset * (linear + offset * square)) / determinant;

        static double Kernel(double offset) => 1 - offset * offset;
    }
}
