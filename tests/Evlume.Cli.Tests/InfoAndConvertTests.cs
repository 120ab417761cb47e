using System.Text.Json.Nodes;

namespace Evlume.Cli.Tests;

public sealed class InfoAndConvertTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public InfoAndConvertTests() =>
        File.WriteAllText(Events, "8 6\n10.000001 0 0 1\n10.25 5 4 0\n10.3 40 1 1\n10.5 4 2 1\n10.4999 7 5 1\n11 1 1 0\n");

    private string Events => _scratch["my events.txt"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Info_gives_figures_on_standard_output_and_notices_on_standard_error()
    {
        var outcome = Cli.Succeed("info", Events, "--json");

        Assert.Equal(
            "text 8 6 5 3 1 10000001 11000000 0 0",
            Figures(outcome, "format", "width", "height", "events", "onEvents", "eventsOutside", "firstTimeUs", "lastTimeUs",
                "frames", "triggers"));
        Assert.Contains("1 event lies outside", outcome.Error);
        Assert.Contains("slightly out of time order", outcome.Error);
        Assert.Contains("Events    5, 60% ON, and 1 outside the sensor", Cli.Succeed("info", Events).Output);
    }

    [Fact]
    public void Info_describes_the_frames_of_a_real_file() => Assert.Equal(
        "13 346 20000 1643243628767800",
        Figures(Cli.Succeed("info", Requires.Shared("data/files/cradle.aedat4"), "--json"), "frames", "frameWidth", "maxExposureUs",
            "firstFrameTimeUs"));

    [Theory, InlineData("part.aedat4"), InlineData("part.h5"), InlineData("part")]
    public void Convert_keeps_a_range_and_a_region(string name)
    {
        Cli.Succeed("convert", Events, "-o", _scratch[name], "--start", "0.2", "--end", "0.6", "--crop", "3x4+4+1");

        Assert.Equal(
            "3 4 2 10250000 10500000",
            Figures(Cli.Succeed("info", _scratch[name], "--json"), "width", "height", "events", "firstTimeUs", "lastTimeUs"));
    }

    [Fact]
    public void Convert_clips_frames_and_keeps_the_originals()
    {
        Cli.Succeed("convert", Requires.Shared("data/files/road.aedat4"), "-o", _scratch["clipped.aedat4"], "--clip", "100:160");

        using var clipped = IO.Recording.Open(_scratch["clipped.aedat4"]);
        Assert.All(clipped.ReadFrames(), frame => Assert.False(frame.Samples.Span.ContainsAnyExceptInRange((ushort)100, (ushort)160)));
        Assert.Equal([4, 260, 346], IO.NumPy.NpyArray.Open(_scratch["clipped.reference.npy"]).Shape);
    }

    [Theory]
    [InlineData(2, "names no container", "out.bag"), InlineData(2, "--crop", "out", "--crop", "3x4")]
    [InlineData(2, "--compression", "out", "--compression", "zstd"), InlineData(2, "--sensor-size", "out", "--sensor-size", "big")]
    [InlineData(2, "--columns", "out", "--columns", "t,x,p"), InlineData(2, "before --start", "out", "--start", "2", "--end", "1")]
    [InlineData(1, "8x6 sensor", "out", "--crop", "8x6+1+0"), InlineData(1, "no events or frames", "out", "--start", "60")]
    [InlineData(1, "destroy the input", "", "--force")]
    public void Convert_refuses_and_writes_nothing(int code, string message, string output, params string[] more)
    {
        var outcome = Cli.Run(["convert", Events, "-o", _scratch[output], .. more]);

        Assert.Equal(code, outcome.ExitCode);
        Assert.Contains(message, outcome.Error);
        Assert.Equal([Events], Directory.EnumerateFileSystemEntries(_scratch.Folder));
    }

    [Theory]
    [InlineData(null, "does not exist"), InlineData("", "is empty"), InlineData("\u0001\u0002\u0003\u0004", "no format")]
    [InlineData("#!AER-DAT4.0\r\nbroken", "damaged")]
    public void A_missing_empty_or_damaged_input_gets_one_sentence(string? content, string message)
    {
        if (content is not null)
            File.WriteAllText(_scratch["input"], content);

        var outcome = Cli.Run("info", _scratch["input"]);

        Assert.Equal((1, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(message, Assert.Single(outcome.Error.Trim().Split('\n')));
    }

    private static string Figures(Outcome info, params string[] keys) =>
        string.Join(' ', keys.Select(key => JsonNode.Parse(info.Output)![key]));
}
