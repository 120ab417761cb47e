using System.Text.Json.Nodes;
using Evlume.IO.Writing;
using Evlume.Lab.Simulation;
using Evlume.Viewer.Tests.Support;

namespace Evlume.Viewer.Tests;

public class ImageTests(Studio studio)
{
    private IEnumerable<Event> Events => studio.Recording.ReadBatches().SelectMany(batch => batch.ToArray());

    [Fact]
    public async Task A_draft_is_close_to_the_settled_image_and_says_that_it_is_a_draft()
    {
        var draft = await studio.Viewer.Image("layer=estimate&time=4321000&event-noise=0.51&draft");
        var settled = await studio.Viewer.Image("layer=estimate&time=4321000&event-noise=0.51");

        Assert.Equal((true, false), ((bool)draft.Heading["isDraft"]!, (bool)settled.Heading["isDraft"]!));
        Assert.InRange(Commands.Difference(settled.Values, draft.Values), 1e-6, 0.1);
    }

    [Fact]
    public async Task The_frame_layer_is_the_nearest_frame()
    {
        var frame = studio.Recording.ReadFrames().ElementAt(30);
        var layer = await studio.Viewer.Image($"layer=frame&time={frame.TimeUs - studio.OriginUs - 19_000}");

        Assert.Equal(frame.TimeUs - studio.OriginUs, (long)layer.Heading["timeUs"]!);
        Assert.Equal(frame.Samples.ToArray(), layer.Values.Select(value => (ushort)Math.Round(value * frame.FullScale)));
    }

    [Fact]
    public async Task The_event_layer_holds_each_pixels_latest_event_on_the_frames_clock()
    {
        long nowUs = studio.OriginUs + 2_000_000 + 3000;
        int[] expected = new int[Studio.Width * Studio.Height];
        foreach (var e in Events.Where(e => e.TimeUs > nowUs - 10_000 && e.TimeUs <= nowUs))
            expected[e.Y * Studio.Width + e.X] = e.IsOn ? 1 : -1;

        var layer = await studio.Viewer.Image("layer=events&time=2000000&trail=10000&lag=0.003");
        Assert.Contains(1, expected);
        Assert.Equal(expected, layer.Values.Select(Math.Sign));
    }

    [Fact]
    public async Task The_timeline_counts_the_events_and_lists_the_exposures()
    {
        var timeline = await studio.Viewer.Json("timeline?from=1000000&to=2000000&parts=1&lag=0");
        var within = Events.Where(e => e.TimeUs - studio.OriginUs is >= 1_000_000 and < 2_000_000).ToLookup(e => e.IsOn);

        Assert.Equal(1, (double)timeline["on"]![0]! / within[true].Count(), 0.002);
        Assert.Equal(1, (double)timeline["off"]![0]! / within[false].Count(), 0.002);
        Assert.Equal(
            studio.Recording.ReadFrames().Skip(24).Take(27)
                .Select(frame => (frame.TimeUs - studio.OriginUs, frame.ExposureUs!.Value)),
            timeline["exposures"]!.AsArray().Select(exposure => ((long)exposure!["timeUs"]!, (long)exposure["lengthUs"]!)));
    }

    [Fact]
    public async Task A_pixels_history_agrees_with_the_recording_and_the_picture()
    {
        const int Pixel = 20 * Studio.Width + 30;
        var history = await studio.Viewer.Json("pixel?x=30&y=20&from=0&to=960000&lag=0");
        var image = await studio.Viewer.Image("layer=estimate&time=480000&lag=0");
        long[] on = [.. Events.Where(e => e is { X: 30, Y: 20, IsOn: true }).Select(e => e.TimeUs - studio.OriginUs)
            .Where(us => us is >= 0 and <= 960_000)];

        Assert.NotEmpty(on);
        Assert.Equal(on, history["on"]!.AsArray().GetValues<long>());
        Assert.Equal(
            studio.Recording.ReadFrames().Take(25)
                .Select(frame => Math.Round((double)frame.Samples.Span[Pixel] / frame.FullScale, 3)),
            history["frames"]!.AsArray().Select(frame => Math.Round((double)frame!["value"]!, 3)));
        JsonNode sample = history["estimate"]!.AsArray().Single(sample => (long)sample!["timeUs"]! == 480_000)!;
        Assert.Equal(image.Values[Pixel], (float)sample["value"]!);
        Assert.True((float)sample["deviation"]! > 0);
    }

    [Theory]
    [InlineData(3, BayerPattern.None, 25, 3)]
    [InlineData(3, BayerPattern.Rggb, 25, 3)]
    [InlineData(1, BayerPattern.None, 0, 1)]
    public async Task Colour_and_frameless_recordings_show_what_reconstruct_gives(
        int sceneChannels, BayerPattern bayer, int frameRate, int channels)
    {
        using var scratch = new Scratch();
        var film = Studio.Film(400_000, SimulationOptions.Davis346 with { Bayer = bayer, FrameRate = frameRate }, sceneChannels);
        RecordingWriter.Write(film, scratch["film.aedat4"], replace: false, cancellation: TestContext.Current.CancellationToken);
        using var viewer = new RunningViewer(scratch["film.aedat4"], "--bayer", $"{bayer}");
        var recording = await viewer.Indexed();

        // The very end is where the viewer and the command could most easily disagree.
        var image = await viewer.Image($"layer=estimate&time={recording["endUs"]}");
        Commands.Run((string)(await viewer.Json($"command?time={recording["endUs"]}&from=0&to=1&slowdown=1"))["image"]!,
            scratch["image.npy"]);
        Assert.Equal(channels, (int)image.Heading["channels"]!);
        Assert.Equal(Commands.ReadNpy(scratch["image.npy"]), image.Values);
        Assert.Equal(frameRate == 0 ? 1 : 5, recording["methods"]!.AsArray().Count);
        if (frameRate > 0)
        {
            var (frame, estimate) = (await viewer.Image("layer=frame&time=200000"),
                await viewer.Image("layer=estimate&time=200000"));
            Assert.InRange(Commands.Difference(frame.Values, [.. estimate.Values.Select(value => Math.Min(value, 1))]), 0, 0.15);
        }
    }
}
