using Evlume.IO.Tables;
using Evlume.IO.Text;

namespace Evlume.IO.Tests.Recordings;

public sealed class TimeUnitTests
{
    [Theory]
    [InlineData(1e5, 240 * 180, 0, null), InlineData(5e6, 346 * 260, 3e6, null), InlineData(3e4, 346 * 260, 0, null)]
    [InlineData(1e6, 640 * 480, 1.6e15, null), InlineData(1e6, 640 * 480, 2e9, null), InlineData(8e6, 1280 * 720, 0, null)]
    [InlineData(5e7, 1280 * 720, 0, 2.0), InlineData(5e3, 346 * 260, 0, 60.0)]
    public void Each_unit_is_found_at_the_rates_of_real_cameras(double rate, int pixels, double startUs, double? framesSeconds) =>
        Assert.All(Enum.GetValues<TimeUnit>(), unit => Assert.Equal(
            unit, TimeUnitInference.Of(Times(rate, startUs, unit), rate * (framesSeconds ?? 2), pixels, framesSeconds * 1e6)));

    [Theory, InlineData(TimeUnit.Seconds), InlineData(TimeUnit.Microseconds)]
    public void Frames_that_stop_early_do_not_change_the_unit(TimeUnit unit) =>
        Assert.Equal(unit, TimeUnitInference.Of(Times(5e4, 0, unit), 5e4 * 60, 240 * 180, framesUs: 40_000));

    // As a camera with a microsecond clock gives them.
    private static double[] Times(double rate, double startUs, TimeUnit unit)
    {
        var random = new Random(1);
        double timeUs = 0;
        return [.. Enumerable.Range(0, 10_000).Select(_ => Math.Floor(timeUs -= Math.Log(1 - random.NextDouble()) * 1e6 / rate))
            .Select(elapsed => unit == TimeUnit.Nanoseconds
                ? (startUs + elapsed) * 1000
                : (startUs + elapsed) / unit.InMicroseconds())];
    }
}
