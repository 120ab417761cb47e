using Evlume.Cli.Batch.Parts;
using Evlume.Cli.Batch.State;
using Evlume.Cli.Terminal;

namespace Evlume.Cli.Batch;

/// <summary>Works through one task's share of a batch. Any number of tasks may do so in one folder at once.</summary>
/// <param name="shard">The share.</param>
/// <param name="partUs">The length of the parts that recordings are split into; null to keep them whole.</param>
/// <param name="showsTraces">Whether a failure is printed with its stack trace.</param>
/// <param name="streams">The user.</param>
internal sealed class BatchRunner(Shard shard, long? partUs, bool showsTraces, Streams streams)
{
    /// <summary>What became of each recording that this task has a share in.</summary>
    public List<Standing> Run(IReadOnlyList<BatchItem> items)
    {
        // Each task begins with its own recordings, so that they are all calibrated at once.
        BatchItem[] order = [.. items.Where(item => shard.Has(item.Index) || partUs is not null).OrderBy(item => !shard.Has(item.Index))];
        foreach (var item in order.Where(item => shard.Has(item.Index)))
            Quietly(item.Enlist);

        // What another task has in hand is left until last, and then waited for, since that task may yet be killed.
        SortedDictionary<int, Standing> standings = [];
        List<BatchItem> busy = [];
        foreach (var item in order)
            Attempt(item, waits: false);
        foreach (var item in busy.ToArray())
            Attempt(item, waits: true);
        return [.. standings.Values];

        void Attempt(BatchItem item, bool waits)
        {
            streams.Cancellation.ThrowIfCancellationRequested();
            var standing = Guarded(item, waits);
            if (standing?.State == Stage.Running)
                busy.Add(item);
            else if (standing is not null)
                standings[item.Index] = standing;
        }
    }

    /// <summary>For state that is good to have, when the work itself will report the same failure, such as a full disk.</summary>
    public static void Quietly(Action keepState)
    {
        try
        {
            keepState();
        }
        catch (Exception failure) when (failure is EvlumeException or IOException or UnauthorizedAccessException)
        {
            // The next run finds the work unfinished, which is all that it needs to know.
        }
    }

    private Standing? Guarded(BatchItem item, bool waits)
    {
        try
        {
            return Advance(item, waits);
        }
        catch (Exception failure) when (!streams.Cancellation.IsCancellationRequested)
        {
            string message = Tool.Explain(failure).Message;
            Quietly(() =>
            {
                using var held = FileLock.TryTake(item.Ledger.LockPath);
                if (held is not null && !item.IsDone)
                    item.Note(Stage.Failed, message);
            });
            if (failure is UsageException)
                throw;
            streams.Notify(showsTraces ? $"{message}\n{failure}" : message);
            return Standing.Of(item, Stage.Failed, message);
        }
    }

    /// <summary>Null when nothing of the recording falls to this task; running when another task is in the way.</summary>
    private Standing? Advance(BatchItem item, bool waits)
    {
        IDisposable? Lock(string path) => waits ? FileLock.Take(path, streams.Cancellation) : FileLock.TryTake(path);

        bool isOwn = shard.Has(item.Index);
        if (item.IsDone)
        {
            if (isOwn)
                Quietly(() => PartStore.DeleteAll(item.Ledger));
            return isOwn ? Standing.Of(item, Stage.Unchanged) : null;
        }
        if (partUs is { } lengthUs)
        {
            var split = new SplitRun(item, lengthUs, Lock, streams);
            if (!split.TryPlan(out int parts))
                return Standing.Of(item, Stage.Running);
            if (parts > 1)
                return split.Advance([.. Enumerable.Range(0, parts).Where(part => shard.Has(item.Index, part))]);
        }
        if (!isOwn)
            return null;

        using var held = Lock(item.Ledger.LockPath);
        if (held is null || item.IsDone)
            return Standing.Of(item, held is null ? Stage.Running : Stage.Unchanged);
        streams.Notify($"Reconstructing {item.Input}");
        item.Produce(target => item.Recipe.Run(item.Input, target, item.Options, streams));
        Quietly(() => PartStore.DeleteAll(item.Ledger));
        return Standing.Of(item, Stage.Done);
    }
}
