using System.CommandLine;
using Evlume.Cli.Batch.State;
using Evlume.IO.Output;

namespace Evlume.Cli.Batch;

/// <summary>One recording of a batch, with its options and its output.</summary>
/// <param name="index">Its place among the inputs, from 0.</param>
/// <param name="input">Its full path.</param>
/// <param name="ledger">Its output's state.</param>
/// <param name="recipe">The options.</param>
/// <param name="batch">The batch's command line.</param>
internal sealed class BatchItem(int index, string input, Ledger ledger, Recipe recipe, ParseResult batch)
{
    public int Index => index;

    public string Input => input;

    public Ledger Ledger => ledger;

    public Recipe Recipe => recipe;

    public ParseResult Options => field ??= recipe.For(input, batch);

    /// <summary>Taken once, before any work: a recording that changes during a run is made again by the next.</summary>
    public string Fingerprint => field ??= recipe.FingerprintOf(input, Options);

    /// <summary>The batch's inputs that lie in its output folder, which no output may replace.</summary>
    public IReadOnlyList<string> Neighbours { get; init; } = [];

    public bool WantsDeviation => recipe.Has("--uncertainty", Options);

    public bool IsDone => ledger.IsDone(Fingerprint);

    private OutputTarget Target => recipe.Outputs.Target(ledger.Output, Options) with { Replace = true };

    private string[] Paths => [.. new[] { Target.Path, Target.TimesPath, WantsDeviation ? Target.Deviation.Path : null }.OfType<string>()];

    /// <summary>Notes that there is work to do, so that a status tells of it even if the batch never gets this far.</summary>
    public void Enlist()
    {
        using var held = FileLock.TryTake(ledger.LockPath);
        if (held is not null && !IsDone)
            Note(Stage.Waiting);
    }

    /// <summary>The caller holds the ledger's lock, as for all that follows.</summary>
    public void Note(Stage stage, string? message = null) => ledger.Note(input, Fingerprint, stage, message);

    public void RequireRoom()
    {
        foreach (string own in Paths)
            OverwriteGuard.ProtectInputs(own, Neighbours);
        if (!recipe.Has("--force", Options) && ledger.FirstForeign(Paths) is { } path)
            throw new EvlumeException($"{path} exists, and this batch did not write it: pass --force to replace it.");
    }

    /// <summary>Has the output written, and keeps the ledger such that a kill at any moment loses only this work.</summary>
    public void Produce(Action<OutputTarget> write)
    {
        RequireRoom();
        Leftovers.Clear([.. Paths, Target.Deviation.Path]);
        // What --force lets this run replace is not yet the batch's own: the run may fail.
        ledger.Note(input, Fingerprint, Stage.Running, claimed: Paths.Where(path => !Path.Exists(path)));
        write(Target);
        ledger.NoteDone(input, Fingerprint, Paths);
    }
}
