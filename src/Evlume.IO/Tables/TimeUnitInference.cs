using Evlume.IO.Text;

namespace Evlume.IO.Tables;

/// <summary>Works out the unit of events' times from their size, their resolution and the event rate that each unit implies.</summary>
internal static class TimeUnitInference
{
    private const int FewestEvents = 500;

    // Events a second, in all and from each pixel, below both of which a recording is implausibly quiet.
    private static readonly (double All, double Pixel)[] SlowRates = [(10, 0.001), (300, 0.01), (3e3, 0.1), (2e4, 0.3), (1e5, 3)];

    /// <param name="times">The times of the first rows.</param>
    /// <param name="rows">About how many rows the table has.</param>
    /// <param name="pixels">About how many pixels they cover.</param>
    /// <param name="framesUs">How long the frames last, if there are any.</param>
    /// <param name="decimals">How many decimals the times are written with, if they are text.</param>
    /// <param name="doubt">Is told the event rate when the answer is seconds, yet milliseconds would be as plausible.</param>
    public static TimeUnit Of(
        double[] times, double rows, double pixels, double? framesUs, int? decimals = null, Action<double>? doubt = null)
    {
        // Percentiles, so that a wrap, a reset or a wild value does not pass for the length of the sample.
        double[] sorted = [.. times.Where(double.IsFinite).Order()];
        if (sorted.Length == 0)
            return TimeUnit.Seconds;
        double middle = sorted[sorted.Length / 2];
        double span = 10 * Enumerable.Range(0, 10)
            .Select(i => sorted[(sorted.Length - 1) * (i + 1) / 10] - sorted[(sorted.Length - 1) * i / 10]).Order().ElementAt(5);
        bool whole = sorted.All(double.IsInteger);

        // A clock that counts from power-on passes 10^9 µs within 17 minutes, and 10^12 ns as soon.
        var unix = TimeUnits.OfUnixTime(middle);
        if (unix is TimeUnit.Microseconds or TimeUnit.Nanoseconds || (unix is not null && !whole))
            return unix.Value;
        var (usual, finer) = whole ? (TimeUnit.Microseconds, TimeUnit.Nanoseconds) : (TimeUnit.Seconds, TimeUnit.Milliseconds);
        if (span <= 0)
            return usual;

        // Events out of time order are a sample of the whole recording, not its beginning.
        bool inOrder = ColumnRoles.Steps(times).Falls < times.Length / 1000 + 8;
        double events = inOrder ? sorted.Length : rows;
        double Rate(TimeUnit unit) => events / (span * unit.InMicroseconds() * 1e-6);
        bool Matches(TimeUnit unit, double factor) =>
            framesUs > 0 && Math.Abs(Math.Log(rows / Rate(unit) * 1e6 / framesUs.Value)) < Math.Log(factor);
        bool IsSlow(TimeUnit unit, double rate, double pixelRate) => Rate(unit) < rate && Rate(unit) < pixelRate * pixels;

        if (Matches(usual, 10) || (sorted.Length < FewestEvents && !(framesUs > 0)))
            return usual;
        if (whole && Rate(usual) > 3e7 && Rate(usual) > 1000 * pixels
            && (Matches(TimeUnit.Milliseconds, 30) || sorted.Length > 4 * span))
            return TimeUnit.Milliseconds;
        if (whole && Matches(TimeUnit.Milliseconds, 3))
            return TimeUnit.Milliseconds;

        // Cameras tick in microseconds, which leaves the last three digits of a finer unit empty.
        bool Ticks(double tick) => sorted.All(time => Math.Abs(time / tick - Math.Round(time / tick)) < 1e-4);
        bool coarse = Ticks(whole ? 1000 : 0.001);

        // The more else speaks for the finer unit, the less slow the events need be in the usual one. Nanoseconds are
        // common, milliseconds with more than three decimals are not, and six or nine decimals are how seconds are written.
        int form = whole ? (coarse ? 3 : 2) : decimals is 6 or 9 ? 0 : coarse ? 3 : Ticks(1e-6) ? 0 : 1;
        var (rate, pixelRate) = SlowRates[form + (Matches(finer, 10) ? 1 : 0)];
        if (IsSlow(usual, rate, pixelRate))
            return !whole && (IsSlow(finer, 3e3, 0.05) || Matches(TimeUnit.Microseconds, 5)) ? TimeUnit.Microseconds : finer;
        (rate, pixelRate) = SlowRates[coarse ? 3 : Matches(finer, 10) ? 2 : 1];
        if (!whole && IsSlow(usual, rate, pixelRate))
            doubt?.Invoke(Rate(usual));
        return usual;
    }
}
