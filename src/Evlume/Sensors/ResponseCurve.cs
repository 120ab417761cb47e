namespace Evlume;

/// <summary>How a frame camera's values relate to light. Levels and irradiance both run from 0 to 1 at full scale.</summary>
public sealed class ResponseCurve
{
    private const int AnalyticSamples = 4096;

    private readonly double[] _irradiance;
    private readonly double[] _weights;

    private ResponseCurve(double[] irradiance, double[]? weights)
    {
        _irradiance = irradiance;
        _weights = weights ?? Slopes(irradiance);
        double greatest = _weights.Max();
        for (int i = 0; i < _weights.Length; i++)
            _weights[i] /= greatest;
    }

    /// <summary>Values proportional to light.</summary>
    public static ResponseCurve Linear { get; } = new([0, 1], null);

    /// <summary>The sRGB transfer function.</summary>
    public static ResponseCurve Srgb =>
        Sample(level => level <= 0.04045 ? level / 12.92 : Math.Pow((level + 0.055) / 1.055, 2.4));

    /// <summary>Irradiance is the level to the power <paramref name="gamma"/>.</summary>
    public static ResponseCurve Gamma(double gamma) => gamma is >= 0.1 and <= 10
        ? Sample(level => Math.Pow(level, gamma))
        : throw new EvlumeException($"A gamma of {gamma} is not a camera's: give one from 0.1 to 10, such as 2.2.");

    /// <summary>A measured curve.</summary>
    /// <param name="irradiance">The inverse response at evenly spaced levels from 0 to 1; it never falls.</param>
    /// <param name="weights">The weighting function at those levels, in any unit; when empty, the response's slope.</param>
    public static ResponseCurve FromTable(ReadOnlySpan<double> irradiance, ReadOnlySpan<double> weights = default)
    {
        if (irradiance.Length < 2 || !(irradiance[^1] > irradiance[0]))
            throw new EvlumeException("A response curve needs at least two levels, and must rise from the first to the last.");
        for (int i = 0; i < irradiance.Length; i++)
        {
            if (!double.IsFinite(irradiance[i]) || irradiance[i] < (i == 0 ? 0 : irradiance[i - 1]))
                throw new EvlumeException($"The response curve is negative, not finite or falling at level {i}; it must rise.");
        }
        double[]? given = weights.IsEmpty ? null : weights.ToArray();
        if (given is not null
            && (given.Length != irradiance.Length || !given.All(w => double.IsFinite(w) && w >= 0) || given.Max() == 0))
            throw new EvlumeException("A response curve needs one finite weight a level, none negative and not all zero.");
        return new(irradiance.ToArray(), given);
    }

    /// <summary>The inverse response: the light that gives a level.</summary>
    public double Irradiance(double level) => Interpolate(_irradiance, level);

    /// <summary>The paper's weighting function: the response's slope at a level, 1 where it is steepest.</summary>
    public double Weight(double level) => Interpolate(_weights, level);

    /// <summary>The response: the level that an irradiance gives, clipped to 0..1.</summary>
    public double Level(double irradiance)
    {
        int above = Array.BinarySearch(_irradiance, irradiance);
        if (above >= 0)
            return (double)above / (_irradiance.Length - 1);
        above = ~above;
        if (above == 0 || above == _irradiance.Length)
            return above == 0 ? 0 : 1;
        double share = (irradiance - _irradiance[above - 1]) / (_irradiance[above] - _irradiance[above - 1]);
        return (above - 1 + share) / (_irradiance.Length - 1);
    }

    private static ResponseCurve Sample(Func<double, double> inverse) =>
        new([.. Enumerable.Range(0, AnalyticSamples).Select(i => inverse(i / (AnalyticSamples - 1.0)))], null);

    private static double[] Slopes(double[] irradiance)
    {
        // A power law is infinitely steep at black. Capping the slope keeps that one level from dwarfing every other weight.
        double steepest = 4 / (irradiance[^1] - irradiance[0]);
        var slopes = new double[irradiance.Length];
        for (int i = 0; i < slopes.Length; i++)
        {
            int below = Math.Max(i - 1, 0), above = Math.Min(i + 1, slopes.Length - 1);
            slopes[i] = Math.Min(steepest, (above - below) / (slopes.Length - 1.0) / (irradiance[above] - irradiance[below]));
        }
        return slopes;
    }

    private static double Interpolate(double[] table, double level)
    {
        double position = Math.Clamp(level, 0, 1) * (table.Length - 1);
        int below = Math.Min((int)position, table.Length - 2);
        return double.Lerp(table[below], table[below + 1], position - below);
    }
}
