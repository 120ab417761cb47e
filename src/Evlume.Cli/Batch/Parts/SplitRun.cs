using Evlume.Cli.Batch.State;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO.Output;

namespace Evlume.Cli.Batch.Parts;

/// <summary>
/// One recording, shared among tasks. The first to come calibrates it and plans the cuts, each makes its own parts, and the
/// last to finish joins them. So no task waits in the queue for another, and they may run in any order.
/// </summary>
/// <param name="item">The recording.</param>
/// <param name="lengthUs">The length of a part.</param>
/// <param name="takeLock">Gives a lock, or null when another task has it.</param>
/// <param name="streams">The user.</param>
internal sealed class SplitRun(BatchItem item, long lengthUs, Func<string, IDisposable?> takeLock, Streams streams)
{
    private readonly PartStore _store = new(item.Ledger, item.Fingerprint, lengthUs);
    private PartPlan _plan = new(0, lengthUs, 1);

    /// <summary>Reads or makes the plan; false when another task is in the way. A finished recording counts as one part.</summary>
    public bool TryPlan(out int parts)
    {
        var plan = _store.ReadPlan();
        parts = 1;
        if (plan is null)
        {
            using var held = takeLock(item.Ledger.LockPath);
            if (held is null || item.IsDone)
                return held is not null;
            plan = _store.ReadPlan() ?? Plan();
        }
        (_plan, parts) = (plan, plan.Count);
        return true;
    }

    /// <summary>Makes those of the given parts that are not yet made, and the output once all are. Null when given none.</summary>
    public Standing? Advance(int[] parts)
    {
        if (parts.Length == 0)
            return null;
        if (!Make(parts))
            return Standing.Of(item, Stage.Running);
        // The parts are counted under the lock, so that of two tasks that finish together, one sees them all.
        using var held = takeLock(item.Ledger.LockPath);
        if (held is null || item.IsDone)
            return Standing.Of(item, held is null ? Stage.Running : Stage.Done);
        if (_store.CountMade(_plan) < _plan.Count)
            return Standing.Of(item, Stage.Waiting, PartStore.Progress(item.Ledger));
        item.Produce(Join);
        BatchRunner.Quietly(() => PartStore.DeleteAll(item.Ledger));
        return Standing.Of(item, Stage.Done);
    }

    private PartPlan Plan()
    {
        item.RequireRoom();
        streams.Notify($"Calibrating {item.Input}");
        PartStore.DeleteAll(item.Ledger);
        item.Note(Stage.Waiting);
        using var source = item.Recipe.Sources.Open(item.Input, item.Options, streams);
        var plan = PartPlan.For(source, TimesFor(source), lengthUs);
        _store.Begin(plan, source.Options.Profile);
        return plan;
    }

    /// <summary>False when another task has one of the parts in hand.</summary>
    private bool Make(int[] parts)
    {
        bool hadAll = true;
        Source? source = null;
        try
        {
            foreach (int part in parts.Where(part => !_store.IsMade(part)))
            {
                using var held = takeLock(Path.Combine(item.Ledger.Folder, $"{part}.lock"));
                hadAll &= held is not null;
                // In this order, since the parts are deleted after the output is done.
                if (held is null || _store.IsMade(part) || item.IsDone)
                    continue;
                streams.Notify($"Reconstructing part {part + 1} of {_plan.Count} of {item.Input}");
                source ??= Open();
                var times = TimesFor(source);
                var reconstruction = new GainChain(source, times, _plan, _store, item.Ledger, streams.Cancellation).For(part);
                var images = _plan.Render(part, reconstruction, times, item.WantsDeviation, streams.Cancellation);
                _store.Write(part, images, item.WantsDeviation);
            }
            return hadAll;
        }
        finally
        {
            source?.Dispose();
        }
    }

    /// <summary>Tone mapping and encoding see one unbroken video, so neither can leave a seam.</summary>
    private void Join(OutputTarget target)
    {
        streams.Notify($"Joining the {_plan.Count} parts of {item.Input}");
        using var export = item.Recipe.Outputs.Open(target, item.Input, item.Options, streams);
        using var source = item.Recipe.Outputs.Compares(item.Options) ? Open() : null;
        bool matchesGain = GainChain.IsNeeded(_store.ReadProfile(), item.Recipe.Sources.Method.Read(item.Options).Method);
        var images = PartJoiner.Join(_store.Open(_plan, item.WantsDeviation), matchesGain);
        var done = export.Run(images, source is null ? null : (source.Recording, source.Options),
            report: _ => streams.Cancellation.ThrowIfCancellationRequested(), streams.Cancellation);
        streams.Notify($"Wrote {target.Path}: {done.Images} images of {done.Seconds:0.##} s.");
    }

    /// <summary>Opens the recording with the shared profile. A rig is aligned from the options, exactly as in a single run.</summary>
    private Source Open()
    {
        var (recording, options) = item.Recipe.Sources.OpenAligned(item.Input, item.Options, streams);
        try
        {
            options = options with { Profile = _store.ReadProfile() };
            return new(recording, new(recording, options, streams.Cancellation), options);
        }
        catch
        {
            recording.Dispose();
            throw;
        }
    }

    private OutputTimes TimesFor(Source source) =>
        item.Recipe.Outputs.Times.For(source, item.Recipe.Outputs.Times.Read(item.Options), item.Options);
}
