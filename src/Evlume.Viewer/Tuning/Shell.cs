using System.Buffers;
using System.Text.RegularExpressions;

namespace Evlume.Viewer.Tuning;

/// <summary>Joins words into a line that a shell splits into the same words, and in which it runs nothing else.</summary>
internal static partial class Shell
{
    private static readonly SearchValues<char> Plain =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./:");

    /// <summary>For PowerShell on Windows, and for sh and its kin elsewhere.</summary>
    public static string Join(IEnumerable<string> words) => string.Join(' ', words.Select(word =>
        word.Length > 0 && !word.AsSpan().ContainsAnyExcept(Plain) ? word
        : OperatingSystem.IsWindows() ? $"'{PowerShellQuote().Replace(word, "$0$0")}'"
        : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'"));

    // PowerShell also ends a string at a typographic quote.
    [GeneratedRegex("['\u2018-\u201B]")]
    private static partial Regex PowerShellQuote();
}
