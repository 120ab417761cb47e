namespace Evlume.IO.Text;

/// <summary>The sizes and spellings of time units.</summary>
internal static class TimeUnits
{
    /// <summary>The furthest time from zero that is read, about 9000 years. Sums and differences of such times cannot overflow.</summary>
    public const long LimitUs = 1L << 58;

    /// <summary>The power of ten that turns the unit into microseconds.</summary>
    public static int PowerOfTen(this TimeUnit unit) => 6 - 3 * (int)unit;

    public static double InMicroseconds(this TimeUnit unit) => Math.Pow(10, unit.PowerOfTen());

    public static string Name(this TimeUnit unit) => unit.ToString().ToLowerInvariant();

    /// <summary>The unit that a word or a heading names: "ms", "t_us", "Time [s]", "timestampNs".</summary>
    public static TimeUnit? NamedIn(string? heading)
    {
        foreach (string word in Headings.Words(heading).Reverse())
        {
            TimeUnit? unit = word switch
            {
                "s" or "sec" or "secs" or "second" or "seconds" => TimeUnit.Seconds,
                "ms" or "msec" or "millisecond" or "milliseconds" => TimeUnit.Milliseconds,
                "us" or "µs" or "μs" or "usec" or "microsecond" or "microseconds" => TimeUnit.Microseconds,
                "ns" or "nsec" or "nanosecond" or "nanoseconds" => TimeUnit.Nanoseconds,
                _ => null,
            };
            if (unit is not null)
                return unit;
        }
        return null;
    }

    /// <summary>The unit in which a value is a Unix time between 2001 and 2096, if there is one.</summary>
    public static TimeUnit? OfUnixTime(double value) =>
        Enum.GetValues<TimeUnit>().Cast<TimeUnit?>().FirstOrDefault(unit => value * unit!.Value.InMicroseconds() is >= 1e15 and < 4e15);

    /// <summary>Microseconds as exact decimal seconds.</summary>
    public static string Seconds(long timeUs) => FormattableString.Invariant($"{timeUs / 1e6m:0.000000}");
}
