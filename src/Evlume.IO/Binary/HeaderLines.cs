using System.Buffers;
using System.Text;

namespace Evlume.IO.Binary;

/// <summary>The lines of text that open a binary file.</summary>
internal static class HeaderLines
{
    private const int LongestLine = 1 << 20;

    private static readonly SearchValues<byte> Controls =
        SearchValues.Create([.. Enumerable.Range(0, ' ').Where(code => code is not ('\t' or '\r')).Select(code => (byte)code)]);

    /// <summary>
    /// Takes the next line and returns it without its prefix. Old files do not mark the header's end, and their data can
    /// begin with the prefix, so a line counts only if it is free of control characters; otherwise the result is null.
    /// </summary>
    public static string? Next(ByteWindow input, ReadOnlySpan<byte> prefix)
    {
        for (int wanted = prefix.Length; wanted <= LongestLine;)
        {
            var ahead = input.Peek(wanted).Span;
            if (ahead.Length < wanted || !ahead.StartsWith(prefix))
                return null;
            int end = ahead.IndexOfAny(Controls);
            if (end < 0)
            {
                wanted = ahead.Length + 1;
                continue;
            }
            if (ahead[end] != '\n')
                return null;
            string line = Encoding.UTF8.GetString(ahead[prefix.Length..end]).Trim();
            input.Skip(end + 1);
            return line;
        }
        return null;
    }
}
