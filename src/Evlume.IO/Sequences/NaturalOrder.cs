using System.Text.RegularExpressions;

namespace Evlume.IO.Sequences;

/// <summary>Orders names as people number them, so that frame_10 follows frame_9, and the same in every culture.</summary>
internal static partial class NaturalOrder
{
    // No counter or time stamp is longer than this.
    private const int Digits = 32;

    public static IOrderedEnumerable<string> InNaturalOrder(this IEnumerable<string> names) => names
        .OrderBy(name => Number().Replace(name, Aligned), StringComparer.Ordinal).ThenBy(name => name, StringComparer.Ordinal);

    // A fraction, as in 12.05.png, is left as it is: its digits already sort from the left.
    private static string Aligned(Match number) => number.Groups["whole"].Value.PadLeft(Digits, '0') + number.Groups["fraction"].Value;

    [GeneratedRegex(@"(?<whole>[0-9]+)(?<fraction>\.[0-9]+)?")]
    private static partial Regex Number();
}
