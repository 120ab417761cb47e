namespace Evlume.IO.Normalising;

/// <summary>Drops and counts the events outside the sensor, and mirrors the rest if asked.</summary>
internal sealed class SensorBounds(string name, int width, int height, ReadOptions options) : IDisposable
{
    // More than this is no longer a few strays, but a wrong size.
    private const double MostOutside = 0.2;
    private const int FewestToJudge = 10, FewestToJudgeEarly = 100_000;

    private readonly Lock _lock = new();
    private long _mostDropped;
    private bool _reported;

    /// <summary>True once it is known that no event lies outside.</summary>
    public bool AllInside { get; set; }

    /// <param name="stored">The reader, which the returned one takes over.</param>
    /// <param name="fromStart">True when it gives every event, so that its count is the recording's.</param>
    public IEventReader Apply(IEventReader stored, bool fromStart)
    {
        if (AllInside && !options.FlipX && !options.FlipY)
            return stored;
        long seen = 0, dropped = 0;
        return new FilteredEventReader(stored, Filter, Finish);

        int Filter(Span<Event> batch)
        {
            int kept = KeepInside(batch);
            seen += batch.Length;
            if (kept < batch.Length)
                Count(dropped += batch.Length - kept, seen, FewestToJudgeEarly);
            if (options.FlipX || options.FlipY)
                Mirror(batch[..kept]);
            return kept;
        }

        void Finish()
        {
            if (!fromStart)
                return;
            Count(dropped, seen, FewestToJudge);
            AllInside = dropped == 0;
            Report("");
        }
    }

    /// <summary>Reports what partial passes dropped, if no pass was complete.</summary>
    public void Dispose() => Report("at least ");

    private int KeepInside(Span<Event> batch)
    {
        if (EventChecks.AreInside(batch, width, height))
            return batch.Length;
        int kept = 0;
        foreach (var e in batch)
        {
            if (e.X < width && e.Y < height)
                batch[kept++] = e;
        }
        return kept;
    }

    private void Mirror(Span<Event> batch)
    {
        foreach (ref var e in batch)
            e = e with { X = options.FlipX ? (ushort)(width - 1 - e.X) : e.X, Y = options.FlipY ? (ushort)(height - 1 - e.Y) : e.Y };
    }

    private void Count(long dropped, long seen, int fewest)
    {
        lock (_lock)
        {
            _mostDropped = Math.Max(_mostDropped, dropped);
            if (dropped < fewest || dropped <= MostOutside * seen || options.SensorSize is not null)
                return;
            _reported = true;
        }
        throw new EvlumeException($"{name}: {dropped} of {seen} events lie outside the {width}x{height} sensor. "
            + "Pass --sensor-size with the right size, or --columns if x and y are swapped.");
    }

    private void Report(string qualifier)
    {
        lock (_lock)
        {
            if (_mostDropped == 0 || _reported)
                return;
            _reported = true;
            string events = _mostDropped == 1 ? "1 event lies" : $"{_mostDropped} events lie";
            options.Notify?.Invoke($"{name}: {qualifier}{events} outside the {width}x{height} sensor, and will not be used.");
        }
    }
}
