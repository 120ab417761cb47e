namespace Evlume.Rigs;

/// <summary>How many events a recording has had by each millisecond.</summary>
internal sealed class EventActivity
{
    public const int BinUs = 1000;
    private const int LongestHours = 12;

    // Entry i counts the events before StartUs + i * BinUs.
    private readonly List<long> _before = [0];

    /// <summary>Reads the events through.</summary>
    public EventActivity(IRecording recording, CancellationToken cancellation)
    {
        long total = 0, binEnd = long.MinValue;
        foreach (var batch in recording.ReadBatches())
        {
            cancellation.ThrowIfCancellationRequested();
            var events = batch.Span;
            if (total == 0)
                (StartUs, binEnd) = (events[0].TimeUs, events[0].TimeUs + BinUs);
            if (events[^1].TimeUs - StartUs > LongestHours * 3_600_000_000L)
                throw new EvlumeException(
                    $"The events of {recording.Info.Name} span over {LongestHours} hours: align a shorter part.");
            for (; binEnd <= events[^1].TimeUs; binEnd += BinUs)
                _before.Add(total + events.CountBefore(binEnd));
            total += events.Length;
        }
        if (total == 0)
            throw new EvlumeException($"{recording.Info.Name} has no events to line its frames up with.");
        _before.Add(total);
    }

    public long StartUs { get; }

    public long EndUs => StartUs + (_before.Count - 1L) * BinUs;

    /// <summary>The number of events before a time, interpolated within its millisecond.</summary>
    public double Before(long timeUs)
    {
        double position = Math.Clamp((double)(timeUs - StartUs) / BinUs, 0, _before.Count - 1);
        int bin = Math.Min((int)position, _before.Count - 2);
        return double.Lerp(_before[bin], _before[bin + 1], position - bin);
    }

    public double Between(long startUs, long endUs) => Before(endUs) - Before(startUs);

    /// <summary>The millisecond in which the count reaches a number.</summary>
    public long TimeOf(double count)
    {
        int found = _before.BinarySearch((long)count);
        return StartUs + (long)Math.Max(0, found >= 0 ? found : ~found - 1) * BinUs;
    }
}
