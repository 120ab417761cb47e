using System.Text.Json.Nodes;

namespace Evlume.Cli.Tests;

public sealed class CalibrateCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public CalibrateCommandTests() => Cli.Succeed("simulate", "demo", "--size", "96x64", "--duration", "0.4", "-o", Input);

    private string Input => _scratch["recording"];

    private string Profile => _scratch["profile.json"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void It_prints_each_value_with_its_origin_and_the_fit()
    {
        string printed = Cli.Succeed("calibrate", Input, "--lag", "0.0015", "-o", Profile).Output;

        Assert.Matches(@"ON threshold +0\.\d+ +estimated", printed);
        Assert.Matches(@"lag +1\.5 ms +given", printed);
        Assert.Contains("(R²)", printed);
        Assert.Equal(1500, (int)JsonNode.Parse(File.ReadAllText(Profile))!["lagUs"]!);
    }

    [Theory, InlineData("smoother"), InlineData("akf")]
    public void A_saved_profile_gives_the_same_video_and_an_option_overrides_it(string method)
    {
        Cli.Succeed("calibrate", Input, "-o", Profile);
        byte[] Reconstruct(out string said, params string[] options)
        {
            said = Cli.Succeed(["reconstruct", Input, "-o", _scratch["x.npy"], "--force", "--method", method, .. options]).Error;
            return File.ReadAllBytes(_scratch["x.npy"]);
        }

        byte[] estimated = Reconstruct(out _);

        Assert.Equal(estimated, Reconstruct(out _, "--profile", Profile));
        Assert.NotEqual(estimated, Reconstruct(out string said, "--profile", Profile, "--on-threshold", "0.5"));
        Assert.Contains("0.500 ON", said);
    }

    [Theory, InlineData("--threshold", "0,2"), InlineData("--hot-pixels", "3,4"), InlineData("--polarity", "up")]
    public void A_malformed_value_is_bad_usage(string option, string value)
    {
        var outcome = Cli.Run("calibrate", Input, option, value);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(option, outcome.Error);
    }

    [Fact]
    public void It_never_replaces_a_part_of_its_input()
    {
        string list = Path.Combine(Input, "images.txt"), before = File.ReadAllText(list);

        Assert.Equal(1, Cli.Run("calibrate", Input, "-o", list, "--force").ExitCode);
        Assert.Equal(before, File.ReadAllText(list));
    }
}
