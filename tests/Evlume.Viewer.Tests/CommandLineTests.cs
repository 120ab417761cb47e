using CsCheck;
using Evlume.Viewer.Tests.Support;
using Evlume.Viewer.Tuning;

namespace Evlume.Viewer.Tests;

public class CommandLineTests(Studio studio)
{
    // Every view has parameters of its own, so that none goes on from a run that another test began earlier.
    [Theory]
    [InlineData("method=smoother&cutoff=2")]
    [InlineData("method=smoother&lag=-0.0015&lookahead=0.3")]
    [InlineData("method=akf&on-threshold=0.3&process-noise=0.5")]
    [InlineData("method=edi&scale-limit=1.1")]
    [InlineData("method=cf&cutoff=4")]
    [InlineData("method=events&off-threshold=0.1")]
    public async Task The_command_gives_the_image_that_is_shown(string view)
    {
        using var scratch = new Scratch();
        var shown = await studio.Viewer.Image($"layer=estimate&time=5812345&{view}");
        Commands.Run(await Line("image", $"time=5812345&{view}"), scratch["image.npy"]);
        Assert.InRange(Commands.Difference(shown.Values, Commands.ReadNpy(scratch["image.npy"])), 0, 1e-4);
    }

    [Fact]
    public void Every_parameter_means_what_its_option_means_over_its_sliders_range()
    {
        var (options, command) = (new Cli.Options.MethodOptions(), new System.CommandLine.Command("reconstruct"));
        options.AddTo(command);
        foreach (var parameter in Parameter.All)
        {
            foreach (double value in (double[])[parameter.Least, parameter.Greatest])
            {
                var parsed = command.Parse([$"--{parameter.Name}={Invocation.Number(value)}"]);
                Assert.Empty(parsed.Errors);
                Assert.Equal(options.Read(parsed), parameter.Set(new(), value));
                Assert.Equal(value, parameter.Get(options.Read(parsed)));
            }
        }
    }

    [Fact]
    public async Task The_video_command_covers_the_span_at_the_speed_shown()
    {
        using var scratch = new Scratch();
        Commands.Run(await Line("video", "time=0&method=cf"), scratch["video.npy"]);
        // Half a second, slowed 4 times at 30 images a second, with both ends.
        Assert.Equal(61 * Studio.Width * Studio.Height, Commands.ReadNpy(scratch["video.npy"]).Length);
    }

    [Fact]
    public async Task The_options_given_to_the_viewer_are_kept_unless_the_view_changes_them()
    {
        using var viewer = new RunningViewer(studio.Path, "--port", "0", "--verbose", "--method", "cf", "--no-deblur", "--cutoff",
            "3", "--lag", "-0.002");
        string[] words = Commands.Arguments(
            (string)(await viewer.Json("command?time=0&from=0&to=1&slowdown=1&method=events&cutoff=5"))["image"]!);
        Assert.Equal(["reconstruct", studio.Path, "--no-deblur", "--lag=-0.002", "--method", "events", "--cutoff", "5"],
            words[..Array.IndexOf(words, "--fps")]);
    }

    [Fact]
    public void A_shell_gets_back_any_words_unchanged() =>
        Gen.String[Gen.Char["a '\"\\$`!*?~#;&|<>(){}[]=\n\té"], 0, 8].Array[40].Sample(
            words => Commands.Arguments(Shell.Join(["evlume", .. words])).SequenceEqual(words), seed: "0000000000001", iter: 5,
                threads: 1);

    private async Task<string> Line(string kind, string query) =>
        (string)(await studio.Viewer.Json($"command?from=500000&to=1000000&slowdown=4&{query}"))[kind]!;
}
