using System.Text.Json;
using System.Text.Json.Nodes;
using Evlume.Lab.Metrics;

namespace Evlume.Lab.Comparison.Report;

/// <summary>
/// Scores for scripts. JSON has neither NaN nor infinity, so a score that was not taken and a perfect PSNR are null.
/// </summary>
internal static class JsonScores
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    public static void Write(TextWriter writer, Evaluation evaluation) => writer.WriteLine(Of(evaluation, []).ToJsonString(Indented));

    public static void Write(TextWriter writer, Standings standings)
    {
        var recordings = standings.Contests.Select(contest => new JsonObject
        {
            ["name"] = contest.Recording,
            ["withheldFrames"] = contest.WithholdsFrames,
            ["methods"] = new JsonArray([.. contest.Entries.Select(entry =>
                Of(entry.Evaluation, new() { ["name"] = entry.Name, ["fitted"] = entry.IsFitted }))]),
        });
        writer.WriteLine(new JsonObject { ["recordings"] = new JsonArray([.. recordings]) }.ToJsonString(Indented));
    }

    private static JsonObject Of(Evaluation evaluation, JsonObject into)
    {
        into["frames"] = new JsonArray([.. evaluation.Images.Select(Of)]);
        into["mean"] = Of(evaluation.Mean, []);
        return into;
    }

    private static JsonObject Of(ScoredImage image)
    {
        var json = Of(image.Scores, new() { ["index"] = image.Index, ["timeUs"] = image.TimeUs });
        json["scoredShare"] = image.ScoredShare;
        if (image.Fit is { } fit)
            (json["gain"], json["offset"]) = (fit.Gain, fit.Offset);
        return json;
    }

    private static JsonObject Of(Scores scores, JsonObject into)
    {
        foreach (var measure in Measure.All)
            into[measure.Key] = double.IsFinite(measure.Of(scores)) ? measure.Of(scores) : null;
        return into;
    }
}
