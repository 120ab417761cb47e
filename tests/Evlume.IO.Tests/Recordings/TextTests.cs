using System.Globalization;
using System.Text;
using CsCheck;
using Evlume.IO.Frames;
using Evlume.IO.Tests.Binary;
using Evlume.IO.Text;
using Evlume.IO.TextEvents;

namespace Evlume.IO.Tests.Recordings;

/// <summary>A stream that cannot seek and gives a few bytes at a time, like a pipe.</summary>
internal sealed class Trickle(byte[] bytes, int step) : ForwardStream
{
    public int Given { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        int count = Math.Min(Math.Min(step, buffer.Length), bytes.Length - Given);
        bytes.AsSpan(Given, count).CopyTo(buffer);
        Given += count;
        return count;
    }
}

public sealed class TextTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("0.02\n0.5\n1700000000.000001\n")]
    [InlineData("\uFEFFTimes of run 2\r\n\r\n0,02\r\n# skipped\r\n0,5\r\n1700000000,000001")]
    [InlineData("2e-2\r5.000000000000000000e-01\r1.700000000000001E+09\r")]
    [InlineData("n;time (ms)\n1;20\n2;500,0\n3;1700000000000,001\n;\n")]
    [InlineData("0.02 a.png\n0.5 my b.png # late\n1700000000.0000014 c.png\n")]
    [InlineData("\"0,02\",\n\"0,5\",\n\"1700000000,000001\",\n")]
    public void Lists_of_times_are_exact_however_they_are_written(string text) =>
        Assert.Equal([20_000, 500_000, 1_700_000_000_000_001], TimeList.Read(Write(text)));

    [Theory]
    [InlineData("0.1\n0.2x\n", "line 2"), InlineData("0.1x\n0.2\n", "line 1"), InlineData("0.1 0.2\n", "several numbers")]
    [InlineData("nothing\n", "no times"), InlineData("1e30\n", "too large"), InlineData("0.1\nnan\n", "not a number")]
    [InlineData("time\nNaN\n0.2\n", "line 2"), InlineData("#DIV/0!\n0.2\n", "line 1"), InlineData("about 0.1\n0.2\n", "line 1")]
    [InlineData("time,file\n,a.png\n0.2,b.png\n", "line 2")]
    public void A_faulty_list_of_times_is_refused(string text, string message) =>
        Assert.Contains(message, Assert.Throws<EvlumeException>(() => TimeList.Read(Write(text))).Message);

    [Theory]
    [InlineData("", "is empty"), InlineData("Dear reader,\nthis is a letter.\n", "holds no events")]
    [InlineData("0.1 5 6 2\n0.2 7 8 3\n", "polarit"), InlineData("t x y p\n0.1 5 6 1\n0.2 7 8 2\n", "line 3: the polarity is 2")]
    [InlineData("0.1 5 6 1\n0.2 7 8 0\n0.3 2 3 -1\n", "both 0 and -1"), InlineData("0.1 5 6 1\n0.2 7 8\n0.3 2 3 0\n", "line 2")]
    [InlineData("0.1 5 6 1\n0.2 7 ? 0\n", "line 2"), InlineData("0.1o 5 6 1\n0.2 7 8 0\n", "line 1")]
    [InlineData("0,000010,5,6,1\n0,000020,7,8,0\n0,000030,4,2,1\n", "decimal points")]
    [InlineData("#N/A,5,6,1\n0.2,7,8,0\n", "line 1"), InlineData("0.1,5,6,1\n#N/A,5,6,1\n0.2,7,8,0\n", "line 2")]
    public void Faulty_events_are_refused_with_the_place_or_the_cure(string text, string message) =>
        Assert.Contains(message, Contents.Refusal(Write(text)));

    [Theory]
    [InlineData("5000, 35000\n45000, 75000\n", 30_000L), InlineData("end_ms;start_ms\n35;5\n75;45\n", 30_000L)]
    [InlineData("0.005 0.035\n0.045 0.075\n", 30_000L), InlineData("5000, 35000\n45000, 7", null)]
    public void Exposures_are_matched_to_their_frames(string text, long? second) =>
        Assert.Equal([(20_000, 30_000), (60_000, second)], new ExposureList(Write(text)).Match([20_000, 60_000], null));

    [Theory]
    [InlineData("start_us;end_us\n5.000;35.000\n", "thousands"), InlineData("5 000;35 000\n", "line 1")]
    [InlineData("900000, 930000\n", "no exposure"), InlineData("35000, 5000\n75000, 45000\n", "line 1")]
    public void Faulty_exposures_are_refused(string text, string message) => Assert.Contains(
        message, Assert.Throws<EvlumeException>(() => new ExposureList(Write(text)).Match([20_000, 60_000], null)).Message);

    [Fact]
    public void A_line_past_the_limit_is_refused() => Assert.Contains("limit", Contents.Refusal(Write(new string('7', 200_000))));

    [Fact]
    public void The_fast_path_agrees_with_decimal_arithmetic() =>
        Gen.Select(Gen.Long[0, 4_000_000_000_000_000_000], Gen.Int[0, 18], Gen.Int[0, 9], Gen.Int[-3, 9000], Gen.Bool)
            .Array[5000].Sample(rows =>
        {
            decimal[] seconds =
                [.. rows.Select(row => decimal.Round(row.Item1 / ExactNumber.PowersOfTen[row.Item2] / 1e9m, row.Item3))];
            string text = string.Concat(rows.Zip(seconds, (row, time) =>
                string.Create(CultureInfo.InvariantCulture, $"{time} {row.Item4} {row.Item2} {(row.Item5 ? "1\r" : "-1")}\n")));
            var options = new ReadOptions { Columns = "t,x,y,p", TimeUnit = TimeUnit.Seconds, Origin = 0, Subpixels = 1 };

            var (events, _) = TextEventFormat.Read(new MemoryStream(Encoding.ASCII.GetBytes(text)), "text", options, sampleRows: 1);

            Assert.Equal(
                rows.Zip(seconds, (row, time) => new Event(
                    (long)decimal.Round(time * 1_000_000, MidpointRounding.AwayFromZero), (ushort)Math.Max(row.Item4, -1),
                        (ushort)row.Item2, row.Item5)),
                Stored.Drain(events));
        }, seed: "0000000000a2", iter: 1);

    [Theory, InlineData(1), InlineData(7), InlineData(4096)]
    public void A_stream_that_cannot_seek_gives_events_as_they_arrive(int step)
    {
        Event[] events = Contents.Scene.Events[..2000];
        var stream = new Trickle(Encoding.ASCII.GetBytes("64 48\r\n" + string.Concat(
            events.Select(e => $"{e.X},{e.Y},{(e.IsOn ? 1 : 0)},{e.TimeUs}\r\n"))), step);

        var (reader, size) = TextEventFormat.Read(stream, "stdin", new(), sampleRows: 100);
        var first = new Event[1 << 14];
        int count = reader.Read(first);

        Assert.Equal((64, 48), size);
        Assert.InRange(stream.Given, 1, 2000 + step);
        Contents.AssertSame(events, [.. first[..count], .. Stored.Drain(reader)]);
    }

    private string Write(string text)
    {
        File.WriteAllBytes(_scratch["file.txt"], Encoding.UTF8.GetBytes(text));
        return _scratch["file.txt"];
    }
}
