using System.Text.Json.Nodes;

namespace Evlume.Cli.Tests.Batch;

internal static class Reports
{
    /// <summary>Each recording's state in a summary that was printed with <c>--json</c>, joined by spaces.</summary>
    public static string States(this Outcome outcome) => string.Join(' ', outcome.Column("state"));

    public static string?[] Column(this Outcome outcome, string key)
    {
        Assert.True(outcome.Output.StartsWith('{'), outcome.Error);
        return [.. JsonNode.Parse(outcome.Output)!["recordings"]!.AsArray().Select(row => (string?)row![key])];
    }

    public static void Await(string what, Func<bool> hasHappened)
    {
        for (var deadline = DateTime.UtcNow.AddMinutes(4); !hasHappened(); Thread.Sleep(200))
            Assert.True(DateTime.UtcNow < deadline, $"Gave up waiting for {what}.");
    }
}
