namespace Evlume.IO.Binary;

/// <summary>Picks one of several streams that have path-like names, or lists them with the option that would.</summary>
internal static class Choice
{
    /// <summary>The value of <c>--frame-topic</c> that leaves the frames out.</summary>
    public const string NoFrames = "none";

    private const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;

    public static T Camera<T>(string path, IReadOnlyList<T> cameras, Func<T, string> nameOf, string? wanted) =>
        One(path, cameras, nameOf, wanted, "event camera", "choose one with --camera");

    public static T Frames<T>(string path, IReadOnlyList<T> streams, Func<T, string> nameOf, string? wanted) =>
        One(path, streams, nameOf, wanted, "frame stream", $"choose one, or \"{NoFrames}\", with --frame-topic");

    /// <summary>True when the options leave no use for a file's own frames.</summary>
    public static bool WantsNoFrames(ReadOptions options) => options.FrameTopic == NoFrames || options.FramesPath is not null;

    /// <summary>A whole name matches first, then any run of its parts: "left" finds /davis/left/events.</summary>
    private static T One<T>(string path, IReadOnlyList<T> items, Func<T, string> nameOf, string? wanted, string kind, string cure)
    {
        string Enclosed(string name) => $"/{name.Trim('/')}/";
        List<T> matches = wanted is null ? [.. items] : [.. items.Where(item => Enclosed(nameOf(item)) == Enclosed(wanted))];
        if (matches.Count == 0 && wanted is not null)
            matches = [.. items.Where(item => Enclosed(nameOf(item)).Contains(Enclosed(wanted), AnyCase))];
        string Listed(IEnumerable<T> listed) =>
            string.Join(", ", listed.Select(nameOf).Order(StringComparer.Ordinal).DefaultIfEmpty("none"));
        return matches switch
        {
            [var only] => only,
            [] => throw new EvlumeException($"{path} has no {kind} called {wanted} (it has {Listed(items)}): {cure}."),
            _ => throw new EvlumeException($"{path} has several {kind}s ({Listed(matches)}): {cure}."),
        };
    }
}
