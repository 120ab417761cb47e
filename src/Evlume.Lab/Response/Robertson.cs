using System.Numerics.Tensors;
using Evlume.Brackets;

namespace Evlume.Lab.Response;

/// <summary>
/// Estimates a camera's response as Robertson, Borman and Stevenson (2003) do: in turn, each sample's light from the curve,
/// and the curve from the light.
/// </summary>
internal static class Robertson
{
    private const int Levels = Bracket.Levels, MostIterations = 20_000;
    private const double Tolerance = 1e-7;

    /// <summary>One curve for all channels, with no weight at clipped levels.</summary>
    public static ResponseCurve Estimate(Bracket bracket, CancellationToken cancellation = default)
    {
        var (update, seen) = Accumulate(bracket, cancellation);
        var smoothing = CurveSmoother.Rows(bracket.Black, bracket.White, seen);
        double[] curve = [.. Enumerable.Range(0, Levels).Select(level => Math.Max(0, level - bracket.Black) / (Levels - 1.0))];
        double[] rough = new double[Levels], next = new double[Levels];
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            Multiply(update, curve, rough);
            Multiply(smoothing, rough, next);
            TensorPrimitives.Divide(next, next[bracket.White], next);
            (curve, next) = (next, curve);
            if (TensorPrimitives.Distance<double>(curve, next) < Tolerance)
                return Finish(curve, bracket);
        }
        throw new EvlumeException(
            $"The response of {bracket.Name} does not settle: take exposures a stop apart, of a scene that keeps still.");
    }

    // With g the inverse response, w the weights and zᵢ a sample's level at exposure tᵢ, the two steps are
    //   x = Σₖ w(zₖ)·tₖ·g(zₖ) / Σₖ w(zₖ)·tₖ²   and   g(m) = the mean of tᵢ·x wherever zᵢ = m.
    // Both are linear in g, so one pass over the pictures gives a matrix that does a whole iteration.
    private static (double[][] Update, bool[] Seen) Accumulate(Bracket bracket, CancellationToken cancellation)
    {
        byte[][] levels = [.. bracket.Shots.Select(Bracket.SampleLevels)];
        double[] times = [.. bracket.Shots.Select(shot => shot.Seconds)], counts = new double[Levels];
        double[] trust = [.. Enumerable.Range(0, Levels).Select(level => bracket.Trust(level))];
        double[][] update = [.. trust.Select(_ => new double[Levels])];
        List<(byte Level, double Time)> usable = [];
        for (int sample = 0; sample < levels[0].Length; sample++)
        {
            cancellation.ThrowIfCancellationRequested();
            usable.Clear();
            double weights = 0;
            for (int shot = 0; shot < times.Length; shot++)
            {
                byte level = levels[shot][sample];
                weights += trust[level] * times[shot] * times[shot];
                if (trust[level] > 0)
                    usable.Add((level, times[shot]));
            }
            // A sample seen at one exposure agrees with any curve.
            if (usable.Count == 0 || usable[0].Time == usable[^1].Time)
                continue;
            foreach (var (level, time) in usable)
            {
                counts[level]++;
                foreach (var (other, otherTime) in usable)
                    update[level][other] += time * trust[other] * otherTime / weights;
            }
        }
        bool[] seen = [.. counts.Select(count => count > 0)];
        RequireCoverage(bracket, seen);
        for (int level = 0; level < Levels; level++)
            TensorPrimitives.Divide(update[level], Math.Max(counts[level], 1), update[level]);
        return (update, seen);
    }

    private static void RequireCoverage(Bracket bracket, bool[] seen)
    {
        for (int level = bracket.Black + 1, last = bracket.Black; level <= bracket.White; level++)
        {
            if (!seen[level] && level < bracket.White)
                continue;
            if (level - last > (bracket.White - bracket.Black) / 8)
            {
                throw new EvlumeException(
                    $"{bracket.Name} shows nothing of the response from level {last} to {level} of 255: "
                    + "add exposures a stop apart, until they run from nearly black to mostly white.");
            }
            last = level;
        }
    }

    private static void Multiply(double[][] matrix, double[] vector, double[] product)
    {
        for (int row = 0; row < matrix.Length; row++)
            product[row] = TensorPrimitives.Dot<double>(matrix[row], vector);
    }

    private static ResponseCurve Finish(double[] curve, Bracket bracket)
    {
        for (int level = 0; level < Levels; level++)
            curve[level] = level >= bracket.White ? 1 : Math.Clamp(curve[level], level == 0 ? 0 : curve[level - 1], 1);
        var sloped = ResponseCurve.FromTable(curve);
        double[] weights = [.. curve.Select((_, level) => bracket.Trust(level) > 0 ? sloped.Weight(level / (Levels - 1.0)) : 0)];
        return ResponseCurve.FromTable(curve, weights);
    }
}
