using Evlume.Sequences;

namespace Evlume.Lab.Comparison;

/// <summary>Who takes part in a comparison.</summary>
/// <param name="Methods">Evlume's methods.</param>
/// <param name="Others">Other tools' finished outputs, under the names that the user gave them.</param>
/// <param name="Fitted">The names of those that get a gain and an offset fitted to each image.</param>
internal sealed record Lineup(
    IReadOnlyList<Method> Methods, IReadOnlyList<(string Name, IImageSequence Images)> Others, IReadOnlySet<string> Fitted)
{
    /// <summary>The name of the baseline that uses no events.</summary>
    public const string Frames = "frames";

    public static string NameOf(Method method) => method.ToString().ToLowerInvariant();
}
