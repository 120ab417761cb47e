using Evlume.Cli.Batch.Parts;
using Evlume.Cli.Batch.State;

namespace Evlume.Cli.Batch;

/// <summary>Where one recording stands: a row of the summary, and an object of its JSON.</summary>
/// <param name="Input">The recording's full path.</param>
/// <param name="Output">Its output's; null for an input that does not exist.</param>
/// <param name="State">How far it has come.</param>
/// <param name="Message">Why it failed, or how many of its parts are made.</param>
internal sealed record Standing(string Input, string? Output, Stage State, string? Message = null)
{
    public static Standing Of(BatchItem item, Stage state, string? message = null) => new(item.Input, item.Ledger.Output, state, message);

    /// <summary>What the state says of an output, or null if nothing.</summary>
    public static Standing? Stored(Ledger ledger)
    {
        // Asked first: a task that finishes in between must not be taken for a killed one.
        bool isInUse = ledger.IsInUse;
        if (ledger.Read() is not { } entry)
            return null;
        var (state, message) = entry.Stage switch
        {
            Stage.Done => ledger.IsDone(entry.Fingerprint) ? (Stage.Done, null) : (Stage.Waiting, "The output is gone or has changed."),
            Stage.Failed when !isInUse => (Stage.Failed, entry.Message),
            _ => (isInUse || ledger.IsInUse ? Stage.Running : entry.Stage == Stage.Running ? Stage.Interrupted : Stage.Waiting,
                PartStore.Progress(ledger)),
        };
        return new(entry.Input, ledger.Output, state, message);
    }

    /// <summary>The same, but waiting if the recording or the options have changed since.</summary>
    public static Standing Stored(BatchItem item)
    {
        try
        {
            return item.Ledger.Read() is not { } entry ? Of(item, Stage.Waiting)
                : entry.Fingerprint != item.Fingerprint ? Of(item, Stage.Waiting, "The recording or the options have changed.")
                : Stored(item.Ledger) ?? Of(item, Stage.Waiting);
        }
        catch (Exception failure) when (failure is EvlumeException or IOException or UnauthorizedAccessException)
        {
            return Of(item, Stage.Failed, Tool.Explain(failure).Message);
        }
    }
}
