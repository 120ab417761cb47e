using System.CommandLine;
using System.CommandLine.Parsing;

namespace Evlume.Cli.Terminal;

/// <summary>Says in one line what is wrong with a command line.</summary>
internal static class UsageMessage
{
    public static string For(ParseResult parsed)
    {
        List<string> names = [];
        for (SymbolResult? result = parsed.CommandResult; result is CommandResult command; result = result.Parent)
            names.Insert(0, command.Command.Name);
        return $"{Unknown(parsed) ?? parsed.Errors[0].Message} See `{string.Join(' ', names)} --help`.";
    }

    /// <summary>A mistyped word comes first, because the other errors usually follow from it.</summary>
    private static string? Unknown(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        // A mistyped option before the input is taken for the input.
        var words = parsed.CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(result => result.Tokens, (_, token) => token.Value)
            .Where(word => word.StartsWith("--", StringComparison.Ordinal));
        if (words.Concat(parsed.UnmatchedTokens).FirstOrDefault() is not { } unknown)
            return null;
        string? nearest = command.Children.Where(symbol => symbol is not Argument && !symbol.Hidden)
            .Select(symbol => (symbol.Name, Edits: Distance(symbol.Name, unknown)))
            .Where(candidate => candidate.Edits <= 2).OrderBy(candidate => candidate.Edits).FirstOrDefault().Name;
        return $"'{unknown}' is not understood here{(nearest is null || nearest == unknown ? "." : $": did you mean {nearest}?")}";
    }

    /// <summary>Levenshtein's distance.</summary>
    private static int Distance(string first, string second)
    {
        int[] row = [.. Enumerable.Range(0, second.Length + 1)];
        foreach (char letter in first)
        {
            int diagonal = row[0]++;
            for (int i = 1; i < row.Length; i++)
            {
                int replaced = diagonal + (letter == second[i - 1] ? 0 : 1);
                (diagonal, row[i]) = (row[i], Math.Min(replaced, Math.Min(row[i], row[i - 1]) + 1));
            }
        }
        return row[^1];
    }
}
