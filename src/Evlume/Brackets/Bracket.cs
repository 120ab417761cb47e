namespace Evlume.Brackets;

/// <summary>One picture of a bracket.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Image">The picture.</param>
/// <param name="Seconds">Its exposure time.</param>
internal sealed record Shot(string Name, Frame Image, double Seconds);

/// <summary>Pictures of one still scene at different exposures.</summary>
internal sealed class Bracket
{
    /// <summary>Values of any depth are sorted into this many levels.</summary>
    public const int Levels = 256;

    /// <summary>Checks that the pictures belong together, and finds where the camera clips.</summary>
    public Bracket(string name, IEnumerable<Shot> shots)
    {
        (Name, Shots) = (name, [.. shots.OrderBy(shot => shot.Seconds)]);
        if (Shots.Count < 2 || Shots[0].Seconds == Shots[^1].Seconds)
            throw new EvlumeException($"{name} is not a bracket: it needs pictures at two or more different exposures.");
        foreach (var (shorter, longer) in Shots.Zip(Shots.Skip(1)))
            Check(shorter, longer);
        (Black, White) = ClipFinder.Find(this);
    }

    public string Name { get; }

    /// <summary>From the shortest exposure to the longest.</summary>
    public IReadOnlyList<Shot> Shots { get; }

    /// <summary>The level, up to 255, at and below which less light makes no difference.</summary>
    public int Black { get; }

    /// <summary>The level, up to 255, at and above which more light makes no difference.</summary>
    public int White { get; }

    /// <summary>The exposure of the middle picture.</summary>
    public double MiddleSeconds => Shots[Shots.Count / 2].Seconds;

    /// <summary>The widest gap between two exposures, in stops.</summary>
    public double WidestStep => Shots.Zip(Shots.Skip(1), (shorter, longer) => Math.Log2(longer.Seconds / shorter.Seconds)).Max();

    /// <summary>Robertson's weight for a level: a bell that is 1 between the clip levels and 0 at them.</summary>
    public double Trust(double level)
    {
        double fromMiddle = 2 * (level - Black) / (White - Black) - 1;
        return Math.Abs(fromMiddle) < 1 ? (Math.Exp(-4 * fromMiddle * fromMiddle) - Math.Exp(-4)) / (1 - Math.Exp(-4)) : 0;
    }

    /// <summary>The levels of up to a quarter of a million samples, evenly spread and the same for every shot.</summary>
    public static byte[] SampleLevels(Shot shot)
    {
        var samples = shot.Image.Samples.Span;
        var levels = new byte[Math.Min(samples.Length, 1 << 18)];
        for (int i = 0; i < levels.Length; i++)
        {
            // Stepping by the golden ratio falls into step with neither the rows nor the channels.
            int at = levels.Length == samples.Length ? i : (int)((ulong)((uint)i * 0x9E3779B9) * (ulong)samples.Length >> 32);
            levels[i] = (byte)Math.Min(Levels - 1, Math.Round((Levels - 1.0) * samples[at] / shot.Image.FullScale));
        }
        return levels;
    }

    /// <summary>The scene's HDR image: Robertson's weighted mean of the pictures.</summary>
    /// <param name="response">The camera's response.</param>
    /// <param name="seconds">The exposure at which 1 is white.</param>
    public Raster Merge(ResponseCurve response, double seconds)
    {
        var first = Shots[0].Image;
        double[] values = [.. Enumerable.Range(0, first.FullScale + 1).Select(value => (double)value / first.FullScale)];
        double[] irradiance = [.. values.Select(response.Irradiance)];
        double[] trust = [.. values.Select(value => Trust(value * (Levels - 1)))];
        var merged = new Raster(first.Width, first.Height, first.Channels);
        Shot[] shots = [.. Shots];
        for (int i = 0; i < merged.Values.Length; i++)
        {
            double sum = 0, weights = 0, bound = 0;
            foreach (var (_, image, time) in shots)
            {
                int value = Math.Min(image.Samples.Span[i], first.FullScale);
                sum += trust[value] * time * irradiance[value];
                weights += trust[value] * time * time;
                if (values[value] * (Levels - 1) >= White)
                    bound = Math.Max(bound, irradiance[value] / time);
            }
            // A sample that is clipped in every picture gets the least light that explains it.
            merged.Values[i] = (float)(seconds * (weights > 0 ? sum / weights : bound));
        }
        return merged;
    }

    private static void Check(Shot shorter, Shot longer)
    {
        if (Describe(shorter.Image) != Describe(longer.Image))
        {
            throw new EvlumeException(
                $"{longer.Name} is {Describe(longer.Image)} but {shorter.Name} is {Describe(shorter.Image)}: "
                + "keep one bracket in the folder.");
        }
        if (longer.Seconds > 1.1 * shorter.Seconds && MeanLevel(longer) < MeanLevel(shorter) - 2)
        {
            throw new EvlumeException(
                $"{longer.Name} ({longer.Seconds:G4} s) is darker than {shorter.Name} ({shorter.Seconds:G4} s): "
                + "list the times in the order of the pictures' names, and write 1/250 rather than 250.");
        }

        static string Describe(Frame image) =>
            $"{image.Width}x{image.Height} {(image.Channels == 1 ? "grey" : "RGB")} up to {image.FullScale}";

        static double MeanLevel(Shot shot) => SampleLevels(shot).Average(level => level);
    }
}
