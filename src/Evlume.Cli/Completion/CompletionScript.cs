using System.CommandLine;
using System.CommandLine.Completions;
using Evlume.Cli.Terminal;

namespace Evlume.Cli.Completion;

/// <summary>Writes a tool's commands, options and choices out as a shell's own code, so that Tab starts no process.</summary>
internal static class CompletionScript
{
    public static string For(Command root, string shell) => string.Join('\n', shell switch
    {
        "bash" => Bash(root),
        "zsh" => Zsh(root),
        _ => Fish(root),
    }) + "\n";

    private static IEnumerable<string> Bash(Command root)
    {
        // With no match, `-o default` has bash offer files. It passes --option=value as three words.
        yield return $$"""
            {{Function(root)}}() {
              local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD-1]} command= options= choices=
              if [[ $word == = ]]; then word=; elif [[ $before == = ]]; then before=${COMP_WORDS[COMP_CWORD-2]}; fi
              ((COMP_CWORD > 1)) && command=${COMP_WORDS[1]}
              case $command in
                '') options={{Quote(Names(root.Options))}} choices={{Quote(root.Subcommands.Select(command => command.Name))}} ;;
            """;
        foreach (var command in root.Subcommands)
        {
            yield return $"    {command.Name})";
            yield return $"      options={Quote(Names(OptionsOf(command, root)))} choices={Quote(command.Arguments.SelectMany(Choices))}";
            yield return "      case $before in";
            foreach (var option in command.Options.Where(option => Choices(option).Any()))
                yield return $"        {string.Join('|', Names([option]))}) choices={Quote(Choices(option))} ;;";
            yield return "      esac ;;";
        }
        yield return $$"""
              esac
              [[ $word == -* ]] && choices=$options
              local IFS=$' \n'
              COMPREPLY=($(compgen -W "$choices" -- "$word"))
            }
            complete -o default -F {{Function(root)}} {{root.Name}}
            """;
    }

    private static IEnumerable<string> Zsh(Command root)
    {
        static string Action(Symbol symbol) => Choices(symbol).Any() ? $"({string.Join(' ', Choices(symbol))})" : "_files";

        static IEnumerable<string> Specs(Option option) => Names([option]).Select(name =>
            $"{(option.ValueType.IsArray ? "*" : "")}{name}{(TakesValue(option) && name.Length > 2 ? "=" : "")}"
            + $"[{option.Description?.Replace("\\", "\\\\").Replace("[", "\\[").Replace("]", "\\]").Replace(":", "\\:")}]"
            + (TakesValue(option) ? $":value:{Action(option)}" : ""));

        var described = root.Subcommands.Select(command => ShellWord.Quote($"{command.Name}:{command.Description}"));
        yield return $$"""
            #compdef {{root.Name}}
            {{Function(root)}}() {
              if ((CURRENT == 2)); then
                local -a subcommands=({{string.Join(' ', described)}})
                if [[ $PREFIX == -* ]]; then compadd -- {{string.Join(' ', Names(root.Options))}}; else _describe command subcommands; fi
                return
              fi
              shift words
              ((CURRENT--))
              case $words[1] in
            """;
        foreach (var command in root.Subcommands)
        {
            var specs = OptionsOf(command, root).SelectMany(Specs)
                .Concat(command.Arguments.Take(1).Select(each => $"*:{each.Name}:{Action(each)}"));
            yield return $"    {command.Name}) _arguments \\\n      {string.Join(" \\\n      ", specs.Select(ShellWord.Quote))} ;;";
        }
        // It works both as a file on $fpath and when sourced.
        yield return $$"""
              esac
            }
            if [[ $funcstack[1] == {{Function(root)}} ]]; then {{Function(root)}} "$@"; else compdef {{Function(root)}} {{root.Name}}; fi
            """;
    }

    private static IEnumerable<string> Fish(Command root)
    {
        static string Text(string? text) => $"'{text?.Replace("\\", "\\\\").Replace("'", "\\'")}'";

        static string Spec(Option option) =>
            string.Join(' ', Names([option]).Select(name => $"{(name[1] == '-' ? "-l" : "-s")} {name.TrimStart('-')}"))
            + (Choices(option).Any() ? $" -x -a {Quote(Choices(option))}" : TakesValue(option) ? " -r" : "")
            + $" -d {Text(option.Description)}";

        string atRoot = $"complete -c {root.Name} -n __fish_use_subcommand";
        foreach (var option in root.Options)
            yield return $"{atRoot} {Spec(option)}";
        foreach (var command in root.Subcommands)
        {
            string within = $"complete -c {root.Name} -n 'contains -- {command.Name} (commandline -opc)[2]'";
            yield return $"{atRoot} -f -a {command.Name} -d {Text(command.Description)}";
            foreach (var argument in command.Arguments.Where(argument => Choices(argument).Any()))
                yield return $"{within} -f -a {Quote(Choices(argument))}";
            foreach (var option in OptionsOf(command, root))
                yield return $"{within} {Spec(option)}";
        }
    }

    private static string Function(Command root) => "_" + root.Name;

    private static IEnumerable<Option> OptionsOf(Command command, Command root) =>
        command.Options.Concat(root.Options.Where(option => option.Recursive)).Where(option => !option.Hidden);

    private static IEnumerable<string> Names(IEnumerable<Option> options) =>
        options.SelectMany(option => option.Aliases.Prepend(option.Name));

    private static bool TakesValue(Option option) => option.Arity.MinimumNumberOfValues > 0;

    private static IEnumerable<string> Choices(Symbol symbol) => symbol is Option option && !TakesValue(option)
        ? []
        : symbol.GetCompletions(CompletionContext.Empty).Select(item => item.Label);

    private static string Quote(IEnumerable<string> words) => ShellWord.Quote(string.Join(' ', words));
}
