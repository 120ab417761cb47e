namespace Evlume.Cli.Terminal;

internal static class ShellWord
{
    /// <summary>Any text as one word for a POSIX shell, in which nothing is expanded.</summary>
    public static string Quote(string text) => $"'{text.Replace("'", @"'\''")}'";
}
