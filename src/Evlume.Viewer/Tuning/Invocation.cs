using System.Globalization;

namespace Evlume.Viewer.Tuning;

/// <summary>How the viewer was started, from which follows the <c>evlume reconstruct</c> command for any view.</summary>
/// <param name="Input">The recording, as the user named it.</param>
/// <param name="Given">The options that <c>reconstruct</c> shares, as they were given; a switch has no value.</param>
internal sealed record Invocation(string Input, IReadOnlyList<(string Name, string? Value)> Given)
{
    /// <summary>A longer list would swamp the command, and calibration finds the same pixels again.</summary>
    private const int MostHotPixelsListed = 64;

    /// <summary>The command's words, before quoting.</summary>
    /// <param name="usual">What came of the given options, with the complete profile.</param>
    /// <param name="tuned">The view's parameters, and its method unless that is the causal filter.</param>
    /// <param name="output">The options that say what to write.</param>
    public IEnumerable<string> Reconstruct(
        ReconstructionOptions usual, ReconstructionOptions tuned, IEnumerable<(string Name, string? Value)> output)
    {
        List<(string Name, string? Value)> stated = [.. Changes(usual, tuned)];
        var kept = Given.Where(given => given.Name != "--method" && stated.TrueForAll(option => option.Name != given.Name));
        string input = Input.Length > 1 && Input[0] == '-' ? "./" + Input : Input;
        return ["evlume", "reconstruct", input, .. kept.Concat(stated).Concat(output).SelectMany(Words)];
    }

    public static string Number(double value) =>
        value.ToString(Math.Abs(value) < 1000 ? "G6" : "0.###", CultureInfo.InvariantCulture);

    public static string Seconds(long microseconds) => (microseconds / 1e6m).ToString("0.######", CultureInfo.InvariantCulture);

    private static string[] Words((string Name, string? Value) option) => option.Value switch
    {
        null => [option.Name],
        ['-', ..] => [$"{option.Name}={option.Value}"],
        _ => [option.Name, option.Value],
    };

    /// <summary>Calibration fits its estimates around whatever is stated, so once one of them is changed, all are stated.</summary>
    private static IEnumerable<(string, string?)> Changes(ReconstructionOptions usual, ReconstructionOptions tuned)
    {
        if (tuned.Method is { } method)
            yield return ("--method", method.ToString().ToLowerInvariant());
        var profile = tuned.Profile;
        bool statesCamera = profile != usual.Profile;
        foreach (var parameter in Parameter.All)
        {
            bool applies = parameter.Methods.Any(other => other == tuned.Method);
            if (parameter.IsCamera ? statesCamera : applies && parameter.Get(tuned) != parameter.Get(usual))
                yield return ("--" + parameter.Name, Number(parameter.Get(tuned)!.Value));
        }
        if (!statesCamera)
            yield break;
        yield return ("--polarity", profile.InvertedPolarity == true ? "inverted" : "normal");
        yield return ("--frame-gain", profile.FollowGain == true ? "follow" : "fixed");
        // On the frames' grid the list is empty, because the event sensor's hot pixels were taken out before.
        if (profile is { HotPixels: { Count: <= MostHotPixelsListed } hot, Alignment: not { OnFrameGrid: true } })
            yield return ("--hot-pixels", hot.Count == 0 ? "none" : string.Join(',', hot.Select(pixel => $"{pixel.X}:{pixel.Y}")));
    }
}
