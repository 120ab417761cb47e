using System.IO.Compression;
using System.Text;
using Evlume.IO;
using Evlume.IO.Aedat4;
using Evlume.IO.Text;
using Evlume.Live;

namespace Evlume.Cli.Tests.Live;

public sealed class LiveInputTests
{
    private readonly List<string> _notices = [];

    [Theory]
    [InlineData("cradle.aedat4", 346, 319512, 52911189, 13)]
    [InlineData("dvxplorer.aedat4", 320, 111954, 18342405, 0)]
    [InlineData("sparklers-evt2.raw", 640, 521252, 128979953, 0)]
    [InlineData("gen41-evt3.raw", 1280, 219596, 159113225, 0)]
    public void A_camera_file_gives_every_event_through_a_stream(string name, int width, int count, long sumX, int frames)
    {
        var (info, events, read) = Read(File.ReadAllBytes(Requires.Shared($"data/files/{name}")));
        Assert.Equal((width, count, sumX, frames), (info.Width, events.Count, events.Sum(e => (long)e.X), read.Count));
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("commented")]
    [InlineData("utf-16")]
    [InlineData("gzip")]
    public void Text_is_recognised_in_any_form(string form)
    {
        string text = Clip.AsText(Clip.Events);
        byte[] bytes = form == "utf-16" ? [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text.Replace("\n", "\r\n"))]
            : Encoding.UTF8.GetBytes(form == "commented" ? "% geometry 64x48\n% end\n" + text : text);
        if (form == "gzip")
        {
            using var packed = new MemoryStream();
            using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
                gzip.Write(bytes);
            bytes = packed.ToArray();
        }
        var (info, events, _) = Read(bytes);
        Assert.Equal((Clip.Width, Clip.Height), (info.Width, info.Height));
        Assert.True(Clip.Events.SequenceEqual(events));
    }

    [Fact]
    public void Bare_packets_are_read_as_early_versions_of_DV_send_them()
    {
        using var file = new MemoryStream();
        var recording = new MemoryRecording(Clip.Recording.Info, Clip.Events, []);
        Aedat4Writer.Write(recording, file, Aedat4Compression.None, null, TestContext.Current.CancellationToken);
        using var input = new IO.Binary.ByteWindow(file.ToArray());
        long end = Aedat4Header.Read(input, "clip").TablePosition;
        var (info, events, _) = Read(file.ToArray()[(int)input.Position..(int)end]);
        Assert.Equal((Clip.Width, Clip.Height), (info.Width, info.Height));
        Assert.True(Clip.Events.SequenceEqual(events));
    }

    [Fact]
    public void A_reset_clock_is_joined_and_stray_events_are_counted()
    {
        var first = Clip.Events;
        var (_, events, _) = Read(Encoding.UTF8.GetBytes("64 48\n" + Clip.AsText([.. first, .. first, first[^1] with { X = 64 }])));
        Assert.Equal((2 * first.Length, 2 * first[^1].TimeUs - first[0].TimeUs), (events.Count, events[^1].TimeUs));
        Assert.Contains(_notices, notice => notice.Contains("jumps back"));
        Assert.Contains(_notices, notice => notice.Contains("1 event lies outside"));
    }

    [Theory]
    [InlineData("", "before it sent anything")]
    [InlineData("\u0089HDF\r\n\u001a\n\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0", "must be a file")]
    [InlineData("#!AER-DAT2.0\r\n# This is a raw AE data file\r\n", "must be a file")]
    public void What_cannot_be_streamed_is_refused(string content, string reason) =>
        Assert.Contains(reason, Assert.Throws<EvlumeException>(() => Read(Encoding.Latin1.GetBytes(content))).Message);

    [Fact]
    public async Task Images_come_while_the_connection_is_still_open()
    {
        using var seen = new ManualResetEventSlim();
        using var server = new Server(client =>
        {
            client.Send(Clip.AsNetwork("EVTS", "FRME"));
            seen.Wait(TestContext.Current.CancellationToken);
        });
        using var input = LiveInput.Open(server.Address);
        using var live = new LiveReconstruction(input.Info);
        var pumping = Task.Run(() => input.PumpInto(live), TestContext.Current.CancellationToken);
        for (int count = Clip.Events.Length; live.Read()?.EventsRead != count;)
            Assert.True(live.Wait(TimeSpan.FromMinutes(1), TestContext.Current.CancellationToken));
        Assert.False(pumping.IsCompleted);
        seen.Set();
        await pumping;
    }

    private (RecordingInfo Info, List<Event> Events, List<Frame> Frames) Read(byte[] bytes)
    {
        using var input = LiveInput.Open("-", new() { Notify = _notices.Add }, new Trickle(bytes));
        var (events, frames) = (new List<Event>(), new List<Frame>());
        while (((IFeed)input).TryTake(out var delivery))
        {
            events.AddRange(delivery.Events.Span);
            frames.AddRange(delivery.Frame is { } frame ? [frame] : []);
        }
        return (input.Info, events, frames);
    }

    /// <summary>Gives its bytes in pieces of every size, as a network does.</summary>
    private sealed class Trickle(ReadOnlyMemory<byte> left) : ForwardStream
    {
        private int _reads;

        public override int Read(Span<byte> buffer)
        {
            int count = Math.Min(Math.Min(buffer.Length, left.Length), _reads++ % 3001 + 1);
            left.Span[..count].CopyTo(buffer);
            left = left[count..];
            return count;
        }
    }
}
