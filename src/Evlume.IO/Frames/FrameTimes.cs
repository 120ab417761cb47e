using Evlume.IO.Detection;
using Evlume.IO.Normalising;
using Evlume.IO.Text;

namespace Evlume.IO.Frames;

/// <summary>The times of frames as they were listed, whose unit may be unknown.</summary>
/// <param name="Source">Where they come from, for messages.</param>
/// <param name="Values">One a frame.</param>
/// <param name="Unit">Their unit, when the user or the file has said.</param>
internal sealed record FrameTimes(string Source, IReadOnlyList<ExactNumber> Values, TimeUnit? Unit)
{
    // Within these intervals, 2.5 to 500 frames a second, no other unit gives a usual frame rate.
    private const double ShortestUsualUs = 2_000, LongestUsualUs = 400_000;
    private const double ShortestUs = 20, LongestUs = 120e6;

    /// <summary>True for times that count from the first frame, and so say nothing of the events' clock.</summary>
    public bool AreRelative { get; init; }

    /// <summary>From the first frame to the last in the likeliest unit, in microseconds.</summary>
    public double DurationUs => Interval * (Values.Count - 1) * (Unit ?? Likeliest()).InMicroseconds();

    private double Interval => Values.Count < 2 ? 0
        : Values.Zip(Values.Skip(1), (earlier, later) => Math.Abs(later.Value - earlier.Value)).Order()
            .ElementAt((Values.Count - 2) / 2);

    public static FrameTimes AtRate(string source, int count, double framesPerSecond) =>
        new(source, [.. Enumerable.Range(0, count)
            .Select(index => new ExactNumber((long)Math.Round(index * 1e6 / framesPerSecond), 0))],
            TimeUnit.Microseconds)
        { AreRelative = true };

    /// <summary>The times in microseconds. The events are read through only to settle an unusual frame rate.</summary>
    public long[] Resolve(RawRecording events, ReadOptions options)
    {
        var unit = Unit ?? Likeliest();
        if (Unit is null)
        {
            if (Interval * unit.InMicroseconds() is < ShortestUsualUs or > LongestUsualUs)
                unit = BestFit(EventSurvey.Of(events, options.Cancellation)) ?? unit;
            if (unit != TimeUnit.Seconds && TimeUnits.OfUnixTime(Values[0].Value) != unit)
                options.Notify?.Invoke($"{Source}: the frames' times look like {unit.Name()} (--frame-time-unit overrides this).");
        }
        long startUs = AreRelative ? Start(events, options) : 0;
        return [.. Values.Select(value => value.TryMicroseconds(unit, out long timeUs) ? startUs + timeUs
            : throw new EvlumeException($"{Source} has a time too large for {unit.Name()}: pass --frame-time-unit."))];
    }

    private long Start(RawRecording events, ReadOptions options)
    {
        long firstUs = events.ReadEvents(long.MinValue).TakeFirst()?.TimeUs ?? 0, startUs = firstUs is >= 0 and < 100_000 ? 0 : firstUs;
        options.Notify?.Invoke(
            $"{Source} has no times on the events' clock: its frames start with them, "
                + $"at {TimeUnits.Seconds(startUs)} s (--frame-times overrides this).");
        return startUs;
    }

    private TimeUnit Likeliest()
    {
        bool whole = Values.All(value => double.IsInteger(value.Value));
        if (TimeUnits.OfUnixTime(Values[0].Value) is { } unix && (unix >= TimeUnit.Microseconds || (!whole && Interval < 2)))
            return unix;
        return Interval switch
        {
            0 => whole ? TimeUnit.Microseconds : TimeUnit.Seconds,
            <= 2 => TimeUnit.Seconds,
            < 500 => TimeUnit.Milliseconds,
            < 2e6 => TimeUnit.Microseconds,
            _ => TimeUnit.Nanoseconds,
        };
    }

    // The unit whose range shares the most with the events', if any shares a fair part.
    private TimeUnit? BestFit(EventSurvey events)
    {
        double least = Values.Min(value => value.Value), greatest = Values.Max(value => value.Value), interval = Interval;
        double Shared(TimeUnit unit)
        {
            double first = least * unit.InMicroseconds(), last = greatest * unit.InMicroseconds();
            if (interval == 0)
                return unit == Likeliest() && first <= events.GreatestUs && first >= events.LeastUs - 1e6 ? 2
                    : first >= events.LeastUs && first <= events.GreatestUs ? 1 : 0;
            return interval * unit.InMicroseconds() is < ShortestUs or > LongestUs ? 0
                : (Math.Min(last, events.GreatestUs) - Math.Max(first, events.LeastUs))
                    / (Math.Max(last, events.GreatestUs) - Math.Min(first, events.LeastUs));
        }
        var best = Enum.GetValues<TimeUnit>().MaxBy(Shared);
        return events.Count > 0 && Shared(best) > 0.2 ? best : null;
    }
}
