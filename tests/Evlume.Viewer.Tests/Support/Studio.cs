using Evlume.IO.Writing;
using Evlume.Lab.Simulation;
using Evlume.Viewer.Tests.Support;
using Microsoft.Playwright;

[assembly: AssemblyFixture(typeof(Studio))]

namespace Evlume.Viewer.Tests.Support;

/// <summary>What the tests share: one simulated recording, one viewer of it, and one browser.</summary>
public sealed class Studio : IAsyncLifetime
{
    public const int Width = 64, Height = 48;
    public const long DurationUs = 6_000_000;

    /// <summary>It would do harm in a page or a shell that took it for anything but text.</summary>
    public static readonly string FileName =
        OperatingSystem.IsWindows() ? "it's $(echo x) &amp; é.aedat4" : "<img src=x> it's \"$(echo x)\" `echo y`; *&amp; é.aedat4";

    private readonly Scratch _scratch = new();
    private readonly Lazy<Task<(IPlaywright Driver, IBrowser Browser)>> _browser = new(Launch);

    public string Path => _scratch[FileName];

    internal MemoryRecording Recording { get; private set; } = null!;

    internal RunningViewer Viewer { get; private set; } = null!;

    /// <summary>The time of the first frame, from which the viewer counts.</summary>
    public long OriginUs => Recording.ReadFrames().First().TimeUs;

    internal static MemoryRecording Film(long durationUs, SimulationOptions options, int channels = 1)
    {
        using var simulation = new SimulatedRecording(new TextureScene(Width, Height, durationUs, speed: 30, channels),
            options with { Threads = 1 });
        return simulation.ToMemory();
    }

    public async ValueTask InitializeAsync()
    {
        RecordingWriter.Write(Film(DurationUs, SimulationOptions.Davis346 with { StartUs = 1_700_000_000_000_000 }), Path,
            replace: false);
        using (var stored = IO.Recording.Open(Path))
            Recording = new(stored.Info, stored.ReadBatches().SelectMany(batch => batch.ToArray()).ToArray(),
                [.. stored.ReadFrames()]);
        Viewer = new(Path, "--threads", "1");
        await Viewer.Indexed();
    }

    /// <summary>Opens a viewer's page in a window of its own, at the size of a laptop's screen.</summary>
    internal async Task<ViewerPage> Open(RunningViewer? viewer = null)
    {
        Requires.Program("chromium");
        var page = await (await _browser.Value).Browser.NewPageAsync(new() { ViewportSize = new() { Width = 1440, Height = 900 } });
        return await ViewerPage.Load(page, (viewer ?? Viewer).Address);
    }

    public async ValueTask DisposeAsync()
    {
        if (_browser.IsValueCreated)
        {
            var (driver, browser) = await _browser.Value;
            await browser.CloseAsync();
            driver.Dispose();
        }
        Viewer?.Dispose();
        _scratch.Dispose();
    }

    private static async Task<(IPlaywright, IBrowser)> Launch()
    {
        var driver = await Playwright.CreateAsync();
        return (driver, await driver.Chromium.LaunchAsync(
            new() { ExecutablePath = Requires.Program("chromium"), Args = ["--disable-gpu", "--disable-quic"] }));
    }
}
