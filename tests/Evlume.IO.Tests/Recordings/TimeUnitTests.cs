using System.Globalization;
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

    [Theory]
    [InlineData("F6", 1000, true), InlineData("F9", 1000, true), InlineData("F6", 997, false)]
    [InlineData("F6", 97, true), InlineData("R", 97, true)]
    public void Sparse_text_in_seconds_is_read_as_seconds(string format, double rate, bool isDoubtful)
    {
        long[] timesUs = [.. Enumerable.Range(0, 3000).Select(i => (long)(i * 1e6 / rate))];

        var read = ReadText(timesUs.Select(timeUs => (timeUs / 1e6).ToString(format, CultureInfo.InvariantCulture)));

        Assert.Equal(timesUs, read.Events.Select(e => e.TimeUs));
        Assert.Equal(isDoubtful, read.Notices.Any(notice => notice.Contains("could be milliseconds (--time-unit")));
    }

    [Fact]
    public void Busy_text_with_three_decimals_is_read_as_milliseconds()
    {
        var read = ReadText(Enumerable.Range(0, 3000).Select(i => (i / 1e3).ToString("F3", CultureInfo.InvariantCulture)));

        Assert.Equal(2999, read.Events[^1].TimeUs);
        read.AssertNotice("look like milliseconds");
    }

    private static Contents ReadText(IEnumerable<string> times)
    {
        using var scratch = new Scratch();
        File.WriteAllLines(scratch["sparse.txt"], times.Select((time, i) => $"{time} {7 * i % 240} {11 * i % 180} {i % 2}"));
        return Contents.Read(scratch["sparse.txt"]);
    }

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
