using System.CommandLine;
using Evlume.Cli.Terminal;
using Evlume.IO.Output;

namespace Evlume.Cli.Tests;

public sealed class ToolTests
{
    [Fact]
    public void Help_calls_the_tool_by_its_name()
    {
        Assert.Contains("  evlume [command]", Cli.Succeed("--help").Output);
        Assert.Contains("  evlume reconstruct <INPUT>", Cli.Succeed("reconstruct", "-h").Output);
    }

    [Fact]
    public void The_version_is_a_result() => Assert.Matches(@"^\d+\.\d+\.\d+\S*\s*$", Cli.Succeed("--version").Output);

    [Theory]
    [InlineData("", "Name a command")]
    [InlineData("reconstrct a", "did you mean reconstruct?")]
    [InlineData("reconstruct a", "'--output' is required. See `evlume reconstruct --help`.")]
    [InlineData("reconstruct --froce a -o b", "did you mean --force?")]
    public void Bad_usage_exits_with_2(string arguments, string message)
    {
        var outcome = Cli.Run(arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        Assert.Contains(message, outcome.Error);
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
    }

    [Fact]
    public void A_stack_trace_needs_verbose()
    {
        static void Fail(Streams _) => throw new InvalidOperationException("Oops.");
        Assert.Equal(new(1, "", "Evlume has a fault (Oops): please report it, with what --verbose prints.\n"), Run(Fail));
        Assert.Contains(nameof(ToolTests), Run(Fail, "--verbose").Error);
    }

    [Fact]
    public void A_full_disk_gets_one_sentence()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux has a device that is always full.");
        var outcome = Run(_ =>
        {
            using var full = new FileStream("/dev/full", FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            full.Write(new byte[1]);
        });
        Assert.Matches(@"^The disk is full .*\n$", outcome.Error);
        Assert.Equal(1, outcome.ExitCode);
    }

    [Fact]
    public void Control_characters_never_reach_the_terminal()
    {
        var outcome = Run(streams =>
        {
            streams.Output.Write("é\t\u001b[2J\r\u009b\u202e");
            throw new EvlumeException("a\u0007b");
        });
        Assert.Equal(new(1, "é\t\\u001b[2J\\u000d\\u009b\\u202e", "a\\u0007b\n"), outcome);
    }

    [Fact]
    public void On_a_terminal_the_bar_shows_rate_and_time_left_under_any_notice()
    {
        using StringWriter screen = new(), error = new();
        var streams = new Streams(TextWriter.Null, error, default) { Screen = screen };
        streams.WithProgress("Working", "events", report =>
        {
            report(0.5, 1000);
            streams.Notify("[red]\u0007");
            return 0;
        });
        Assert.Matches(@"50%  [\d.]+ ?[kMG]? events/s  \d+:\d\d left", screen.ToString());
        Assert.Contains(@"[red]\u0007", screen.ToString());
        Assert.Empty(error.ToString());
    }

    [Fact]
    public void The_closing_line_gives_the_rates() => Assert.Equal(
        "Wrote a.mp4: 481 images of 2 s, slowed 8x. Took 0.5 s: 12.4 M events/s, 4x real time.",
        Figures.ClosingLine(new("a.mp4", OutputFormat.Mp4), new(481, 1_000_000, 3_000_000, 6_200_000, 1), TimeSpan.FromSeconds(0.5)));

    private static Outcome Run(Action<Streams> action, params string[] arguments)
    {
        using StringWriter output = new(), error = new() { NewLine = "\n" };
        var streams = new Streams(output, error, default).Printable();
        var root = new Command("tool");
        root.SetAction(_ => action(streams));
        return new(Tool.Run(root, arguments, streams), output.ToString(), error.ToString());
    }
}
