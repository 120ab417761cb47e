using Evlume.IO;
using Evlume.Viewer.Tests.Support;

namespace Evlume.Viewer.Tests;

public class PageTests(Studio studio)
{
    [Fact]
    public async Task It_names_the_file_as_text_and_plays_steps_and_scrubs()
    {
        await using var page = await studio.Open();
        await page.Settled();
        Assert.Equal(studio.Path, await page["#name"].TextContentAsync());
        Assert.Equal(0, await page["#name *"].CountAsync());

        // A step is one image of a video at 30 a second.
        await page.Enter("#slowdown", "333,3333");
        await page.Press("ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft");
        await page["#forward"].ClickAsync();
        Assert.Equal(0.0003, await page.Seconds());
        await page.Press("Shift+ArrowRight");
        await page.Passes(0.0003);
        Assert.Equal(0.04, await page.Seconds());

        int[] before = await page.Colours("#picture", 0.6, 0.8);
        await page.Drag(await page.PointOf("#timeline", 0.2f, 0.5f), await page.PointOf("#timeline", 0.525f, 0.5f));
        double scrubbed = await page.Seconds();
        Assert.Equal(3, scrubbed, 0.05);
        Assert.NotEqual(before, await page.Colours("#picture", 0.6, 0.8));
        Assert.True(await page["#status"].IsHiddenAsync());

        await page.Enter("#slowdown", "4");
        await page["#play"].ClickAsync();
        await page.Passes(scrubbed + 0.05);
        await page.Press("Space");
        double paused = await page.Seconds();
        await page.Settled();
        Assert.Equal(paused, await page.Seconds());

        // Zoomed in about the playhead, the same stretch of the timeline is a sixteenth of the time.
        await page.Press("Home", "i", "i", "i", "i");
        await page.Drag(await page.PointOf("#timeline", 0.2f, 0.5f), await page.PointOf("#timeline", 0.525f, 0.5f));
        Assert.Equal(scrubbed / 16, await page.Seconds(), 0.002);
    }

    [Fact]
    public async Task The_exposure_slider_reveals_highlights_that_the_frame_lacks_and_the_wipe_compares_them()
    {
        await using var page = await studio.Open();
        await page.Enter("#time", "1");
        await page.Settled();
        int requests = page.ImageRequests;
        async Task<int> Brightest() => (await page.Colours("#picture", 0.15, 0.85)).Max() & 255;

        await page.Drag(await page.PointOf("#wipe", 0.5f, 0.3f), await page.PointOf("#picture", 0.01f, 0.3f));
        await page["#exposure"].FillAsync("0");
        Assert.Equal(255, await Brightest());
        await page["#exposure"].FillAsync("-3");
        int estimate = await Brightest();
        await page.Drag(await page.PointOf("#wipe", 0.5f, 0.3f), await page.PointOf("#picture", 0.99f, 0.3f));

        // Three stops down, the frames' white is (1/8)^(1/2.2) of the display's.
        Assert.InRange(await Brightest(), 90, 99);
        Assert.InRange(estimate, 110, 254);
        Assert.Equal(requests, page.ImageRequests);

        int[] frame = await page.Colours("#picture", 0.2, 0.8);
        await page["#left"].SelectOptionAsync("cf");
        Assert.NotEqual(frame, await page.Colours("#picture", 0.2, 0.8));
    }

    [Fact]
    public async Task Layers_tint_the_picture_and_a_click_plots_the_pixel_under_it_at_any_zoom()
    {
        await using var page = await studio.Open();
        await page.Enter("#time", "1");
        async Task<bool> IsTinted() => (await page.Colours("#picture", 0.15, 0.85)).Any(colour => colour >> 16 != (colour & 255));
        await page["#left"].SelectOptionAsync("none");
        Assert.False(await IsTinted());
        await page["#events"].CheckAsync();
        Assert.True(await IsTinted());
        await page["#events"].UncheckAsync();
        Assert.False(await IsTinted());
        await page["#uncertainty"].CheckAsync();
        Assert.True(await IsTinted());

        // The picture fills the height, so 0.26 of the way down is row 12; zoomed twice about the middle, it is row 18.
        await page["#zoom-in"].ClickAsync();
        var (x, y) = await page.PointOf("#picture", 0.502f, 0.26f);
        await page.Page.Mouse.ClickAsync(x, y);
        await page["#pixel[aria-busy=false]"].WaitForAsync();
        Assert.Equal("Pixel 32, 18", await page["#pixel-name"].TextContentAsync());
        Assert.Matches(@"Smoother ± σ.*[1-9]\d* ON", await page["#pixel-keys"].TextContentAsync());
        Assert.Contains(await page.Colours("#plot", 0.1, 0.9, down: 0.3), colour => (colour >> 8 & 255) > (colour >> 16) + 60);
        await page.Press("Escape");
        Assert.True(await page["#pixel"].IsHiddenAsync());
    }

    [Fact]
    public async Task A_tuned_view_is_saved_as_a_profile_and_as_an_image_that_its_command_reproduces()
    {
        using var scratch = new Scratch();
        await using var page = await studio.Open();
        await page.Enter("#time", "0.5");
        await page["#left"].SelectOptionAsync("none");
        await page["#right"].SelectOptionAsync("akf");
        await page["#exposure"].FillAsync("-1.5");
        int[] before = await page.Colours("#picture", 0.2, 0.8);

        await page.Enter("#parameter-on-threshold", "99");
        await page["#problem:has-text('ON threshold')"].WaitForAsync();
        await page.Enter("#parameter-on-threshold", "0.4");
        Assert.NotEqual(before, await page.Colours("#picture", 0.2, 0.8));
        Assert.True(await page["#problem"].IsHiddenAsync());

        await page.Download("#save-profile", scratch["profile.json"]);
        Assert.Equal(0.4, ProfileFile.Load(scratch["profile.json"]).OnThreshold);
        await page.Download("#save-image", scratch["saved.png"]);
        await page["#show-command"].ClickAsync();
        await page["#command[open]"].WaitForAsync();
        Commands.Run((await page["#command-image"].TextContentAsync())!, scratch["view"]);
        var (saved, made) = (Commands.ReadPng(scratch["saved.png"]),
            Commands.ReadPng(Directory.GetFiles(scratch["view"], "*.png").Single()));
        Assert.Equal((made.Width, made.Height), (saved.Width, saved.Height));
        Assert.InRange(made.Data.Zip(saved.Data, (one, other) => Math.Abs(one - other)).Max(), 0, 1);

        await page.Press("Escape");
        await page["#reset"].ClickAsync();
        Assert.Equal(before, await page.Colours("#picture", 0.2, 0.8));
    }
}
