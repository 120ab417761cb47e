using Evlume.Brackets;
using Evlume.Rigs;

namespace Evlume.Rig.References;

internal static class BracketLinearity
{
    /// <summary>True when well-exposed values grow in proportion to the exposure time, within a few percent.</summary>
    public static bool IsLinear(this Bracket bracket)
    {
        const int Darkest = 24, Brightest = 230;
        double[] exponents = [.. from pair in bracket.Shots.Zip(bracket.Shots.Skip(1))
                                 where pair.Second.Seconds > 1.2 * pair.First.Seconds
                                 from levels in Bracket.SampleLevels(pair.First).Zip(Bracket.SampleLevels(pair.Second))
                                 where levels.First >= Darkest && levels.Second is >= Darkest and <= Brightest
                                 select Math.Log((double)levels.Second / levels.First, pair.Second.Seconds / pair.First.Seconds)];
        return exponents.Length == 0 || Math.Abs(exponents.Median() - 1) < 0.05;
    }
}
