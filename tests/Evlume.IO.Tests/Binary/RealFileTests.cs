namespace Evlume.IO.Tests.Binary;

/// <summary>Recordings as cameras wrote them, against the figures of independent decoders.</summary>
public sealed class RealFileTests
{
    [Theory]
    [InlineData(
        "davis240c.aedat", "240x180", 162771, 82944, 294976755, 297049406, 239 * 162771 - 14600358, 179 * 162771 - 11961336)]
    [InlineData("sparklers-evt2.raw", "640x480", 521252, 185861, 913716224, 913812095, 128979953, 216346680)]
    [InlineData("gen41-evt3.raw", "1280x720", 219596, 115532, 11718656, 11727457, 159113225, 85638051)]
    [InlineData("ncars.dat", null, 2009, 1350, 0, 99952, 93457, 40463)]
    [InlineData("evt3-ros1.bag", "640x480", 343474, 125183, 7139845, 9218023, 116731888, 80879209)]
    [InlineData("evt3-ros2", "640x480", 343474, 125183, 7139845, 9218023, 116731888, 80879209)]
    [InlineData("libcaer-ros2", "346x260", 571266, 211043, 1744227144732712, 1744227145732708, 118469679, 78763572)]
    public void Counts_and_sums_match(string name, string? size, int count, int on, long firstUs, long lastUs, long sumX, long sumY)
    {
        var stored = Stored.Read(Requires.Shared($"data/files/{name}"));

        var events = stored.Events;
        Assert.Equal(size, stored.Size is var (width, height) ? $"{width}x{height}" : null);
        Assert.Equal((count, on), (events.Count, events.Count(e => e.IsOn)));
        Assert.Equal((firstUs, lastUs), (events.Min(e => e.TimeUs), events.Max(e => e.TimeUs)));
        Assert.Equal((sumX, sumY), (events.Sum(e => (long)e.X), events.Sum(e => (long)e.Y)));
        Assert.Empty(stored.Frames);
        Assert.Empty(stored.Notices);
    }

    [Theory, InlineData("evt3-ros1.bag"), InlineData("evt3-ros2/metadata.yaml")]
    public void Triggers_come_out_of_evt3_packets(string name)
    {
        var triggers = Stored.Read(Requires.Shared($"data/files/{name}")).Triggers;

        Assert.InRange(triggers.Count(trigger => trigger.IsRising), 2077, 2079);
        Assert.InRange(triggers.Count(trigger => !trigger.IsRising), 2077, 2079);
    }
}
