using Evlume.Cli.Terminal;

namespace Evlume.Cli.Tests;

/// <summary>Each script is loaded by its own shell, which is then asked what it would offer.</summary>
public sealed class CompletionTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public static TheoryData<string, string> Lines => new()
    {
        { "evlume recon", "reconstruct" },
        { "evlume batch --sha", "--shard" },
        { "evlume reconstruct in.raw --method sm", "smoother" },
        { "evlume completion z", "zsh" },
    };

    public void Dispose() => _scratch.Dispose();

    [Theory, MemberData(nameof(Lines))]
    public void Bash_completes(string line, string expected) => Assert.Equal(expected, Ask("bash",
        $"COMP_WORDS=({line}); COMP_CWORD={line.Count(' '.Equals)}; $(complete -p evlume | grep -o '_evlume'); echo \"${{COMPREPLY[@]}}\""));

    [Theory, MemberData(nameof(Lines))]
    public void Fish_completes(string line, string expected) =>
        Assert.Equal(expected, Ask("fish", $"complete -C {ShellWord.Quote(line)}").Split('\t')[0]);

    // Zsh completes only on a terminal, so a second one is typed at. There evlume is a function that prints its last word.
    [Theory, MemberData(nameof(Lines))]
    public void Zsh_completes(string line, string expected)
    {
        File.WriteAllText(_scratch["script"], Cli.Succeed("completion", "zsh").Output);
        File.WriteAllText(_scratch[".zshrc"], """
            autoload -U compinit; compinit -u -D; source script
            evlume() { print -r -- $@[-1] >answer; exit }
            PS1=ready
            """);

        Assert.Equal(expected, Run("zsh", $"""
            zmodload zsh/zpty; zpty shell ZDOTDIR=. TERM=xterm zsh -d -i
            zpty -r shell shown '*ready*'; zpty -w shell $'{line}\t'
            while zpty -r shell shown; do :; done; cat answer
            """));
    }

    private string Ask(string shell, string question)
    {
        File.WriteAllText(_scratch["script"], Cli.Succeed("completion", shell).Output);
        return Run(shell, $"source ./script; {question}");
    }

    private string Run(string shell, string commands)
    {
        var outcome = ChildProcess.Run(Requires.Program(shell), ["-c", commands],
            start => start.Environment["HOME"] = start.WorkingDirectory = _scratch.Folder);
        Assert.Equal("", outcome.Error);
        return outcome.Output.Trim();
    }
}
