namespace Evlume.Brackets;

/// <summary>Finds the levels at which a camera stops responding, which are often well inside 0 to 255.</summary>
internal static class ClipFinder
{
    private const int Levels = Bracket.Levels, FewestSamples = 20, FewestLevels = 24;

    /// <summary>
    /// Walks out from the level that responds most, until most samples of a level no longer rise in the next longer
    /// exposure, or no longer fall in the next shorter.
    /// </summary>
    public static (int Black, int White) Find(Bracket bracket)
    {
        int[] samplesBelow = new int[Levels], rising = new int[Levels], samplesAbove = new int[Levels], falling = new int[Levels];
        var rise = new double[Levels];
        foreach (var (shorter, longer) in bracket.Shots.Zip(bracket.Shots.Skip(1))
            .Where(pair => pair.Second.Seconds > pair.First.Seconds))
        {
            foreach (var (dim, bright) in Bracket.SampleLevels(shorter).Zip(Bracket.SampleLevels(longer)))
            {
                int responds = bright > dim ? 1 : 0;
                (samplesBelow[dim], rising[dim]) = (samplesBelow[dim] + 1, rising[dim] + responds);
                (samplesAbove[bright], falling[bright]) = (samplesAbove[bright] + 1, falling[bright] + responds);
                rise[dim] += bright - dim;
            }
        }
        int white = Enumerable.Range(0, Levels).MaxBy(level => rise[level] / (samplesBelow[level] + FewestSamples)), black = white;
        while (white < Levels - 1 && !IsStuck(samplesBelow[white], rising[white]))
            white++;
        while (black > 0 && !IsStuck(samplesAbove[black], falling[black]))
            black--;
        return white - black >= FewestLevels ? (black, white) : throw new EvlumeException(
            $"The pictures in {bracket.Name} respond to exposure only from level {black} to {white} of 255: "
            + "turn automatic gain off, and scale 10- or 12-bit values to fill their 16 bits.");
    }

    private static bool IsStuck(int samples, int responding) => samples >= FewestSamples && 2 * responding <= samples;
}
