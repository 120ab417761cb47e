namespace Evlume.Rigs;

/// <summary>Finds the nearest peak of a smooth function of one variable in few evaluations.</summary>
internal static class HillClimb
{
    /// <summary>Walks uphill, then closes in by parabolas through ever nearer points.</summary>
    /// <param name="height">The function.</param>
    /// <param name="start">Where to begin.</param>
    /// <param name="step">The first stride.</param>
    /// <param name="finestStep">The stride at which to stop.</param>
    /// <param name="limit">The answer stays within plus and minus this.</param>
    public static double Peak(Func<double, double> height, double start, double step, double finestStep, double limit)
    {
        double at = start;
        for (; ; step /= 3)
        {
            double here = height(at), before = height(at - step), after = height(at + step);
            while (after > here && after >= before && at + step <= limit)
                (at, before, here, after) = (at + step, here, after, height(at + 2 * step));
            while (before > here && at - step >= -limit)
                (at, after, here, before) = (at - step, here, before, height(at - 2 * step));
            double curvature = before - 2 * here + after;
            if (curvature < 0)
                at = Math.Clamp(at + step * Math.Clamp((before - after) / (2 * curvature), -1, 1), -limit, limit);
            if (step <= finestStep)
                return at;
        }
    }
}
