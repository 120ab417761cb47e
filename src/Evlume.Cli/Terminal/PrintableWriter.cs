using System.Text;

namespace Evlume.Cli.Terminal;

/// <summary>
/// Spells out control characters, such as <c>\u001b</c>, so that names and text from users' files cannot drive the terminal.
/// Line feeds and tabs pass. The spelling is JSON's, so a JSON string keeps its value.
/// </summary>
internal sealed class PrintableWriter(TextWriter inner) : TextWriter(inner.FormatProvider)
{
    public override Encoding Encoding => inner.Encoding;

    public static string Clean(string text) => text.Any(IsUnsafe)
        ? string.Concat(text.Replace("\r\n", "\n").Select(c => IsUnsafe(c) ? $"\\u{(int)c:x4}" : c.ToString()))
        : text;

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void Write(string? value) => inner.Write(Clean(value ?? ""));

    public override void WriteLine() => inner.WriteLine();

    public override void WriteLine(string? value) => inner.WriteLine(Clean(value ?? ""));

    public override void Flush() => inner.Flush();

    // The two ranges are the overrides and isolates of writing direction, which can make a line read as another.
    private static bool IsUnsafe(char c) =>
        (char.IsControl(c) && c is not ('\n' or '\t')) || c is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
}
