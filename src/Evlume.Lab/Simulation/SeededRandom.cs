namespace Evlume.Lab.Simulation;

/// <summary>
/// SplitMix64. Each row and purpose has a stream of its own, so that results depend neither on the order in which rows are
/// worked nor on which other effects are on.
/// </summary>
internal struct SeededRandom
{
    private static readonly float[] Normals = TabulateNormals();

    private ulong _state;

    public SeededRandom(int seed, Purpose purpose, int row = 0, long frame = 0)
    {
        _state = ((ulong)(uint)seed << 32) | ((ulong)purpose << 24) | (uint)row;
        _state = Next() + (ulong)frame;
        _state = Next();
    }

    public enum Purpose : byte
    {
        Table,
        Mismatch,
        HotPixels,
        SpuriousEvents,
        FrameGain,
        FrameNoise,
    }

    /// <summary>From 0 up to but excluding 1.</summary>
    public double Uniform() => (Next() >> 11) * (1.0 / (1L << 53));

    /// <summary>With mean 0 and deviation 1. It comes from a table, because frames need one for every sample.</summary>
    public float Normal() => Normals[Next() >> 50];

    /// <summary>The wait for the next arrival of a Poisson process; infinite at a rate of 0.</summary>
    public double WaitUs(double rateHz) => rateHz > 0 ? -1e6 * Math.Log(1 - Uniform()) / rateHz : double.PositiveInfinity;

    private static float[] TabulateNormals()
    {
        // Box and Muller's transform, with evenly spread radii and mirrored pairs to make the moments come out right.
        var table = new float[1 << 14];
        var random = new SeededRandom(0, Purpose.Table);
        for (int i = 0; i < table.Length; i += 4)
        {
            double radius = Math.Sqrt(-2 * Math.Log((i + 2.0) / table.Length));
            var (sin, cos) = double.SinCosPi(2 * random.Uniform());
            (table[i], table[i + 1]) = ((float)(radius * sin), (float)(radius * cos));
            (table[i + 2], table[i + 3]) = (-table[i], -table[i + 1]);
        }
        return table;
    }

    private ulong Next()
    {
        ulong bits = _state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
