namespace Evlume.Lab.Simulation;

/// <summary>One row's shot noise and hot pixels: Poisson processes that add events and leave the pixels' state alone.</summary>
internal sealed class SpuriousEvents
{
    private const double ShotNoiseAtWhite = 0.25;

    private readonly ushort _y;
    private readonly int _width;
    private readonly Pixel[] _hotPixels;
    private readonly double _shotHz, _totalHz;
    private SeededRandom _random;
    private double _nextUs;

    public SpuriousEvents(SimulationOptions options, int y, int width, IEnumerable<Pixel> hotPixels)
    {
        (_y, _width, _hotPixels) = ((ushort)y, width, [.. hotPixels]);
        _shotHz = options.ShotNoiseHz * width;
        _totalHz = _shotHz + options.HotPixelHz * _hotPixels.Length;
        _random = new(options.Seed, SeededRandom.Purpose.SpuriousEvents, y);
        _nextUs = _random.WaitUs(_totalHz);
    }

    /// <summary>The sensor's hot pixels, row by row.</summary>
    public static Pixel[] ChooseHotPixels(SimulationOptions options, int width, int height)
    {
        var random = new SeededRandom(options.Seed, SeededRandom.Purpose.HotPixels);
        var chosen = new SortedSet<int>();
        while (chosen.Count < Math.Round(options.HotPixelShare * width * height))
            chosen.Add((int)(random.Uniform() * width * height));
        return [.. chosen.Select(index => new Pixel(index % width, index / width))];
    }

    /// <summary>Adds the events before a time that have not been added yet.</summary>
    public void Advance(ReadOnlySpan<float> light, long endUs, List<Event> events)
    {
        for (; _nextUs < endUs; _nextUs += _random.WaitUs(_totalHz))
        {
            if (_random.Uniform() * _totalHz >= _shotHz)
            {
                events.Add(new((long)_nextUs, (ushort)_hotPixels[(int)(_random.Uniform() * _hotPixels.Length)].X, _y, true));
                continue;
            }
            int x = (int)(_random.Uniform() * _width);
            if (_random.Uniform() < double.Lerp(1, ShotNoiseAtWhite, Math.Clamp(light[x], 0, 1)))
                events.Add(new((long)_nextUs, (ushort)x, _y, _random.Uniform() < 0.5));
        }
    }
}
