using System.Net;
using System.Net.Sockets;
using Evlume.Viewer.Sources;
using Evlume.Viewer.Tests.Support;

namespace Evlume.Viewer.Tests;

public class LiveTests(Studio studio)
{
    [Fact]
    public async Task A_stream_shows_as_it_arrives_and_its_past_can_be_inspected()
    {
        var cancellation = TestContext.Current.CancellationToken;
        byte[] bytes = File.ReadAllBytes(studio.Path);
        using var camera = new TcpListener(IPAddress.Loopback, 0);
        camera.Start();
        string address = $"tcp://{camera.LocalEndpoint}";
        var starting = Task.Run(() => new RunningViewer(address), cancellation);
        using var connection = await camera.AcceptTcpClientAsync(cancellation);
        await connection.GetStream().WriteAsync(bytes.AsMemory(0, bytes.Length / 4), cancellation);
        using var viewer = await starting;

        await using var page = await studio.Open(viewer);
        await page.Passes(1);
        Assert.InRange(await page.Seconds(), 1, 2);
        Assert.Equal("true", await page["#live"].GetAttributeAsync("aria-pressed"));
        await connection.GetStream().WriteAsync(bytes.AsMemory(bytes.Length / 4, bytes.Length / 2), cancellation);
        await page.Passes(4);

        // Wherever the stream has got to, the live image is of the scene that the file shows then.
        var live = await viewer.Image("layer=live");
        var stored = await studio.Viewer.Image($"layer=estimate&time={live.Heading["timeUs"]}");
        Assert.InRange(Commands.Difference(stored.Values, live.Values), 0, 0.25);

        await page.Enter("#time", "2");
        await page["#right"].SelectOptionAsync("akf");
        await page["#picture"].ClickAsync(new() { Position = new() { X = 700, Y = 300 } });
        await page["#pixel[aria-busy=false]"].WaitForAsync();
        await page.Settled();
        Assert.Equal(2, await page.Seconds());
        Assert.Equal(
            ["reconstruct", address, "--fps", "30", "-o", "view.mp4"],
            Commands.Arguments((string)(await viewer.Json("command?time=0&from=0&to=1&slowdown=1&method=akf"))["stream"]!));

        await page["#live"].ClickAsync();
        await page.Passes(4);
        connection.Close();
        await page["#live"].WaitForAsync(new() { State = Microsoft.Playwright.WaitForSelectorState.Hidden });
        await page.Settled();
        Assert.Contains("Its last part can still be viewed.", viewer.Messages);
    }

    [Theory]
    [InlineData(2_000_000, long.MaxValue, 98_000_000)]
    [InlineData(long.MaxValue / 4, 1 << 20, 93_000_000)]
    public void The_history_keeps_only_the_recent_past_and_all_of_that(long keptUs, long keptBytes, long leastFromUs)
    {
        var history = new StreamHistory(new(1, 1), keptUs, keptBytes);
        for (long timeUs = 0; timeUs < 100_000_000; timeUs += 100_000)
        {
            history.Add([.. Enumerable.Range(1, 1000).Select(i => new Event(timeUs + 100 * i, 0, 0, true))]);
            history.Add(new Frame(1, 1, 1, 255, new ushort[1]) { TimeUs = timeUs });
        }

        var (recording, fromUs, untilUs) = history.Snapshot();
        Assert.InRange(fromUs, leastFromUs, 98_000_000);
        Assert.Equal((untilUs / 100) - ((fromUs - 1) / 100), recording.ReadBatches(fromUs).Sum(batch => batch.Length));
        Assert.InRange(recording.FirstEventUs()!.Value, fromUs - 2_000_000, fromUs + 100);
        Assert.InRange(recording.ReadFrames().First().TimeUs, fromUs - 100_000, fromUs + 100_000);
        Assert.InRange(history.Activity.Exposures(0, untilUs, 1000).Length, 20, 72);
        Assert.Equal(10_000, history.Activity.Rates(98_000_000, 100_000_000, 1, isOn: true)[0], 2.0);
    }
}
