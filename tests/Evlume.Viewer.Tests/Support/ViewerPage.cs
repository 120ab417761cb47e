using System.Collections.Concurrent;
using System.Globalization;
using Microsoft.Playwright;

namespace Evlume.Viewer.Tests.Support;

/// <summary>
/// The page as a user works it. Closing it fails the test if a script failed or the page reached beyond its server.
/// </summary>
internal sealed class ViewerPage(IPage page, Uri address) : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _faults = new(), _requests = new();

    public IPage Page => page;

    public int ImageRequests => _requests.Count(url => url.Contains("api/image", StringComparison.Ordinal));

    public ILocator this[string selector] => page.Locator(selector);

    public static async Task<ViewerPage> Load(IPage page, Uri address)
    {
        var viewer = new ViewerPage(page, address);
        page.SetDefaultTimeout(120_000);
        page.PageError += (_, error) => viewer._faults.Enqueue(error);
        page.Request += (_, request) => viewer._requests.Enqueue(request.Url);
        page.Console += (_, message) =>
        {
            if (message.Text.Contains("Content Security Policy", StringComparison.Ordinal))
                viewer._faults.Enqueue(message.Text);
        };
        await page.GotoAsync(address.ToString());
        await viewer["#facts:not(:empty)"].WaitForAsync();
        return viewer;
    }

    /// <summary>Waits until the settled image has been painted.</summary>
    public async Task Settled()
    {
        await this["#stage[aria-busy=false]"].WaitForAsync();
        await page.EvaluateAsync("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))");
    }

    public async Task Press(params string[] keys)
    {
        foreach (string key in keys)
            await page.Keyboard.PressAsync(key);
    }

    public async Task Enter(string selector, string text)
    {
        await this[selector].FillAsync(text);
        await Press("Enter");
    }

    public async Task<double> Seconds() => double.Parse(await this["#time"].InputValueAsync(), CultureInfo.InvariantCulture);

    /// <summary>Waits until the clock shows a time later than the given one.</summary>
    public async Task Passes(double seconds)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        while (await Seconds() <= seconds)
            await Task.Delay(20, patience.Token);
    }

    /// <summary>Where a point of an element is, given in shares of its size.</summary>
    public async Task<(float X, float Y)> PointOf(string selector, float across, float down)
    {
        var box = (await this[selector].BoundingBoxAsync())!;
        return (box.X + across * box.Width, box.Y + down * box.Height);
    }

    public async Task Drag((float X, float Y) from, (float X, float Y) to)
    {
        await page.Mouse.MoveAsync(from.X, from.Y);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(to.X, to.Y, new() { Steps = 3 });
        await page.Mouse.UpAsync();
    }

    /// <summary>The colours, as 0xRRGGBB, along part of one row of a canvas. Places are shares of its size.</summary>
    public async Task<int[]> Colours(string selector, double from, double to, double down = 0.5)
    {
        await Settled();
        string colours = await this[selector].EvaluateAsync<string>("""
            (canvas, [from, to, down]) => {
              const { data } = canvas.getContext("2d")
                  .getImageData(from * canvas.width, down * canvas.height, (to - from) * canvas.width, 1);
              return Array.from({ length: data.length / 4 }, (_, i) => data[4 * i] << 16 | data[4 * i + 1] << 8 | data[4 * i + 2])
                  .join();
            }
            """, new[] { from, to, down });
        return [.. colours.Split(',').Select(colour => int.Parse(colour, CultureInfo.InvariantCulture))];
    }

    public async Task Download(string button, string path) =>
        await (await page.RunAndWaitForDownloadAsync(() => this[button].ClickAsync())).SaveAsAsync(path);

    public async ValueTask DisposeAsync()
    {
        await page.Context.CloseAsync();
        Assert.Empty(_faults);
        Assert.All(_requests, url => Assert.Contains(address.ToString(), url, StringComparison.Ordinal));
    }
}
