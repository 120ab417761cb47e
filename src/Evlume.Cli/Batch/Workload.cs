using System.CommandLine;
using Evlume.Cli.Batch.State;

namespace Evlume.Cli.Batch;

/// <summary>The recordings of a batch. Each keeps its place whether or not it exists, so that all tasks share them out alike.</summary>
/// <param name="inputs">Full paths.</param>
internal sealed class Workload(IEnumerable<string> inputs)
{
    private readonly ILookup<bool, (int Index, string Item)> _byExistence = inputs.Index().ToLookup(each => Path.Exists(each.Item));

    public string[] Present => [.. _byExistence[true].Select(each => each.Item)];

    /// <summary>These get no name and no state, so that a mistyped path leaves no trace.</summary>
    public IEnumerable<Standing> Missing(Shard shard) => _byExistence[false].Where(each => shard.Has(each.Index))
        .Select(each => new Standing(each.Item, null, Stage.Failed, "Nothing has this name: check the path."));

    /// <param name="folder">Where the outputs go.</param>
    /// <param name="outputOf">The name of an input's output.</param>
    /// <param name="recipe">The options.</param>
    /// <param name="parsed">The batch's command line.</param>
    public BatchItem[] Items(BatchFolder folder, Func<string, string> outputOf, Recipe recipe, ParseResult parsed)
    {
        string[] neighbours = [.. Present.Where(folder.Holds)];
        return
        [
            .. _byExistence[true].Select(each =>
                new BatchItem(each.Index, each.Item, folder.LedgerOf(outputOf(each.Item)), recipe, parsed) { Neighbours = neighbours }),
        ];
    }
}
