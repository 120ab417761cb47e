using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Evlume.Cli.Tests;

/// <summary>Holds the README and docs/ to the product.</summary>
public sealed partial class ManualTests
{
    private const string FromSource = "dotnet run --project src/Evlume.Cli -c Release -- ";

    private static readonly string Readme = InRepository("README.md");
    private static readonly string[] Pages = [Readme, .. Directory.GetFiles(InRepository("docs"), "*.md").Order()];

    [Fact]
    public async Task The_commands_of_the_README_run_in_order()
    {
        string[] commands =
        [
            .. ShellBlock().Matches(Read(Readme))
                .SelectMany(block => Lines(block.Groups["body"].Value))
                .Select(line => line.Replace(FromSource, "evlume ", StringComparison.Ordinal).Trim())
                .Where(line => line.StartsWith("evlume ", StringComparison.Ordinal)),
        ];
        Assert.Contains(commands, command => command.StartsWith("evlume reconstruct ", StringComparison.Ordinal));
        Requires.Program("ffmpeg");

        using var scratch = new Scratch();
        foreach (string command in commands)
        {
            if (command.StartsWith("evlume view ", StringComparison.Ordinal))
            {
                await OpenViewer(command, scratch.Folder);
                continue;
            }
            var outcome = ChildProcess.Run(
                Requires.Program("sh"), ShellArguments(command), start => start.WorkingDirectory = scratch.Folder);
            Assert.True(outcome.ExitCode == 0, $"{command}\n{outcome.Error}");
        }
    }

    [Fact]
    public void Every_relative_link_and_anchor_resolves()
    {
        var links = Pages
            .SelectMany(page => Link().Matches(Prose(page)).Select(link => (Page: page, Target: link.Groups["target"].Value)))
            .Where(link => !link.Target.Contains("://", StringComparison.Ordinal))
            .ToList();

        Assert.NotEmpty(links);
        RequireNone(links.Where(link => !Resolves(link.Page, link.Target)));
    }

    [Fact]
    public void Every_option_that_is_mentioned_exists()
    {
        string[] commands = [.. CommandInHelp().Matches(Cli.Succeed("--help").Output).Select(match => match.Value)];
        var optionsOf = commands.ToDictionary(command => command, command => OptionsInHelp(command, "--help"));
        // The rig tool brings OpenCV, so this project reads its options from their declarations instead of referencing it.
        var rigOptions = Directory.GetFiles(InRepository("src/Evlume.Rig"), "*.cs", SearchOption.AllDirectories)
            .SelectMany(source => DeclaredOption().Matches(File.ReadAllText(source)).Select(match => match.Value));
        HashSet<string> all = [.. OptionsInHelp("--help"), .. optionsOf.Values.SelectMany(options => options), .. rigOptions];

        // An option within a command line must be that command's own.
        var mentions = (
            from page in Pages
            from line in Lines(Read(page))
            from phrase in OtherPrograms().Replace(line.Replace(FromSource, "evlume ", StringComparison.Ordinal), "").Split('`')
            let known = optionsOf.GetValueOrDefault(Invocation().Match(phrase).Groups["command"].Value, all)
            from option in Option().Matches(phrase)
            select (Page: page, Name: option.Value, Exists: known.Contains(option.Value))).ToList();

        Assert.NotEmpty(mentions);
        RequireNone(mentions.Where(mention => !mention.Exists).Select(mention => (mention.Page, mention.Name)));
    }

    /// <summary>A shell gives the line its quoting and comments, and a process of its own its working folder.</summary>
    private static string[] ShellArguments(string command) =>
        ["-c", $"evlume() {{ exec dotnet \"$0\" \"$@\"; }}; {command}", Cli.Assembly];

    private static async Task OpenViewer(string command, string folder)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(TestContext.Current.CancellationToken);
        patience.CancelAfter(TimeSpan.FromMinutes(5));
        using var viewer = Process.Start(new ProcessStartInfo(Requires.Program("sh"), ShellArguments(command))
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        try
        {
            var messages = viewer.StandardError.ReadToEndAsync(patience.Token);
            string? address = await viewer.StandardOutput.ReadLineAsync(patience.Token);
            if (address is null)
                Assert.Fail($"{command}\n{await messages}");
            using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            Assert.Contains("<html", await client.GetStringAsync(new Uri(address), patience.Token));
        }
        finally
        {
            viewer.Kill(entireProcessTree: true);
            await viewer.WaitForExitAsync(CancellationToken.None);
        }
    }

    private static bool Resolves(string page, string target)
    {
        string[] parts = target.Split('#', 2);
        string path = parts[0] == "" ? page : Path.Combine(Path.GetDirectoryName(page)!, Uri.UnescapeDataString(parts[0]));
        return parts is [_, var anchor] ? File.Exists(path) && Anchors(path).Contains(anchor) : Path.Exists(path);
    }

    /// <summary>As GitHub makes them: lower case, without punctuation, and with hyphens for spaces.</summary>
    private static IEnumerable<string> Anchors(string page) => Heading().Matches(Prose(page))
        .Select(heading => Punctuation().Replace(heading.Value.Trim(), "").Replace(' ', '-').ToLowerInvariant());

    private static HashSet<string> OptionsInHelp(params string[] arguments) =>
        [.. OptionInHelp().Matches(Cli.Succeed(arguments).Output).Select(match => match.Value)];

    private static void RequireNone(IEnumerable<(string Page, string Text)> faults)
    {
        string list = string.Join('\n', faults.Distinct().Select(fault => $"{Path.GetFileName(fault.Page)}: {fault.Text}"));
        Assert.True(list == "", list);
    }

    private static string InRepository(string path) => Path.Combine(Requires.RepositoryRoot, path);

    private static string Read(string page) => File.ReadAllText(page).ReplaceLineEndings("\n");

    private static string Prose(string page) => FencedBlock().Replace(Read(page), "");

    /// <summary>Joins the lines that a backslash continues.</summary>
    private static string[] Lines(string text) => text.Replace("\\\n", " ", StringComparison.Ordinal).Split('\n');

    [GeneratedRegex(@"^```sh\n(?<body>.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex ShellBlock();

    [GeneratedRegex(@"^```.*?^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex FencedBlock();

    [GeneratedRegex(@"\]\((?<target>[^)\s]+)\)|\bsrc=""(?<target>[^""]+)""")]
    private static partial Regex Link();

    [GeneratedRegex(@"(?<=^#+ ).+", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();

    [GeneratedRegex(@"(?<=^  )[a-z]+(?= )(?<=^Commands:[\s\S]*)", RegexOptions.Multiline)]
    private static partial Regex CommandInHelp();

    [GeneratedRegex(@"(?<=^  (-\w, )?)--[a-z][a-z0-9-]*", RegexOptions.Multiline)]
    private static partial Regex OptionInHelp();

    [GeneratedRegex(@"(?<=Option<[^>]+>\("")--[a-z-]+")]
    private static partial Regex DeclaredOption();

    [GeneratedRegex(@"(?<![\w-])--[a-z][a-z0-9-]*")]
    private static partial Regex Option();

    [GeneratedRegex(@"^\s*evlume (?<command>[a-z]+)")]
    private static partial Regex Invocation();

    /// <summary>Another program's command line, the value of <c>--sbatch</c>, or a remark on <c>dotnet tool</c>'s folder.</summary>
    [GeneratedRegex(@"(?<=^\s*|`|\| )(dotnet|git|apt|apt-get|codesign|sbatch|\.ci/\S+) [^`]*"
        + @"|(?<=--sbatch)=(""[^""]*""|[^\s`]+)|\.dotnet/tools.*")]
    private static partial Regex OtherPrograms();
}
