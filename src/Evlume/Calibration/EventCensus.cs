namespace Evlume.Calibration;

/// <summary>One read of a bounded stretch of events: every pixel's count, and the events of chosen cells.</summary>
internal sealed class EventCensus
{
    private const int MostEvents = 3_000_000, Tile = 8;
    private const double GreatestBackgroundHz = 3;

    private readonly int _width, _height;
    private readonly int[] _counts;

    /// <param name="recording">The source.</param>
    /// <param name="cells">The top-left pixels of the 2x2 cells whose events to keep.</param>
    /// <param name="fromUs">Where to start.</param>
    /// <param name="atLeastUntilUs">It reads this far, however many events that takes.</param>
    /// <param name="untilUs">And this far, if they are not too many.</param>
    /// <param name="cancellation">Stops it.</param>
    public EventCensus(IRecording recording, Pixel[] cells, long fromUs, long atLeastUntilUs,
        long untilUs, CancellationToken cancellation)
    {
        (_width, _height, UntilUs) = (recording.Info.Width, recording.Info.Height, untilUs);
        _counts = new int[_width * _height];
        int across = (_width + 1) / 2;
        var cellAt = new short[across * ((_height + 1) / 2)];
        for (int cell = 0; cell < cells.Length; cell++)
            cellAt[cells[cell].Y / 2 * across + cells[cell].X / 2] = (short)(cell + 1);

        foreach (var batch in recording.ReadBatches(fromUs))
        {
            cancellation.ThrowIfCancellationRequested();
            var events = batch.Span[..batch.Span.CountBefore(UntilUs)];
            // Where the limit falls must not depend on how the reader batches.
            if (Total <= MostEvents && Total + events.Length > MostEvents)
            {
                UntilUs = Math.Min(UntilUs, Math.Max(atLeastUntilUs, events[(int)(MostEvents - Total)].TimeUs + 1));
                events = events[..events.CountBefore(UntilUs)];
            }
            Count(events, cellAt, across);
            if (events.Length < batch.Length)
                break;
        }
    }

    /// <summary>The events of the chosen cells, in time order.</summary>
    public List<(Event Event, int Cell)> Kept { get; } = [];

    public long Total { get; private set; }

    /// <summary>The time before which every event was read.</summary>
    public long UntilUs { get; }

    /// <summary>The first event's time.</summary>
    public long FirstUs { get; private set; }

    /// <summary>The last event's time.</summary>
    public long LastUs { get; private set; }

    private double Seconds => Math.Max(1e-3, (LastUs - FirstUs) * 1e-6);

    /// <summary>
    /// Pixels that fire far more than their neighbours. The busiest neighbour is left out, as hot pixels can come in
    /// pairs.
    /// </summary>
    public List<Pixel> FindHotPixels()
    {
        List<Pixel> hot = [];
        int leastExcess = (int)(10 + 10 * Math.Min(Seconds, 2));
        for (int index = 0; index < _counts.Length; index++)
        {
            if (_counts[index] <= leastExcess)
                continue;
            var (y, x) = Math.DivRem(index, _width);
            int busiest = 0, second = 0;
            for (int ny = Math.Max(0, y - 1); ny <= Math.Min(_height - 1, y + 1); ny++)
            {
                for (int nx = Math.Max(0, x - 1); nx <= Math.Min(_width - 1, x + 1); nx++)
                {
                    int count = nx == x && ny == y ? 0 : _counts[ny * _width + nx];
                    (busiest, second) = (Math.Max(busiest, count), Math.Max(second, Math.Min(busiest, count)));
                }
            }
            if (_counts[index] > 2 * second + 4 * Math.Sqrt(second) + leastExcess)
                hot.Add(new(x, y));
        }
        return hot;
    }

    /// <summary>The rate of a pixel in the quietest parts of the image.</summary>
    public double FindBackgroundRateHz()
    {
        int across = _width / Tile, down = _height / Tile;
        if (across * down == 0 || Total == 0)
            return 0;
        var tiles = new int[across * down];
        for (int y = 0; y < down * Tile; y++)
        {
            for (int x = 0; x < across * Tile; x++)
                tiles[y / Tile * across + x / Tile] += _counts[y * _width + x];
        }
        Array.Sort(tiles);
        // The quietest twelfth of many Poisson counts ends 1.4 standard deviations below their mean.
        double quiet = tiles[tiles.Length / 12];
        return Math.Min(GreatestBackgroundHz, (quiet + 1.4 * Math.Sqrt(quiet) + 1) / (Tile * Tile * Seconds));
    }

    private void Count(ReadOnlySpan<Event> events, short[] cellAt, int across)
    {
        if (events.IsEmpty)
            return;
        (FirstUs, LastUs) = (Total == 0 ? events[0].TimeUs : FirstUs, events[^1].TimeUs);
        Total += events.Length;
        var (counts, width, height) = (_counts, _width, _height);
        foreach (ref readonly var e in events)
        {
            // An event outside the sensor is reported by the run itself.
            if (e.X >= width || e.Y >= height)
                continue;
            counts[e.Y * width + e.X]++;
            if (cellAt[(e.Y >> 1) * across + (e.X >> 1)] is > 0 and var cell)
                Kept.Add((e, cell - 1));
        }
    }
}
