using System.CommandLine;
using Evlume.Cli.Batch;
using Evlume.Cli.Batch.Inputs;
using Evlume.Cli.Batch.Slurm;
using Evlume.Cli.Batch.State;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;

namespace Evlume.Cli.Commands;

internal static class BatchCommand
{
    public static Command Create(Streams streams)
    {
        var inputs = new Argument<string[]>("INPUT")
        {
            Description = "Recordings, folders to search for them, or patterns with *, ? and **.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var output = new Option<string>("--output", "-o") { Description = "Where outputs go.", HelpName = "DIR", Required = true };
        var list = new Option<string[]>("--list") { Description = "A file that names one input a line.", HelpName = "FILE" };
        var status = new Option<bool>("--status") { Description = "Only report how far the batch is. It needs no INPUT." };
        var json = new Option<bool>("--json") { Description = "Print the summary as JSON." };
        var recipe = new Recipe();
        var options = new BatchOptions(recipe);
        var command = new Command("batch", "Reconstruct many recordings, here or on a cluster. A rerun does only what is left.")
        {
            inputs, output, list, status, json,
        };
        options.AddTo(command);
        recipe.AddTo(command);
        command.SetAction(parsed =>
        {
            var folder = new BatchFolder(parsed.GetRequiredValue(output));
            var jobs = new SlurmJobs(folder, streams);
            var (shard, partUs, slurm) = (options.Share(parsed), options.PartUs(parsed), options.Slurm(parsed));
            bool onlyReports = parsed.GetValue(status), tasksSucceeded = true;
            bool isVerbose = parsed.Tokens.Any(token => token.Value == "--verbose");
            // Any number of inputs is allowed, so the parser takes a mistyped option for one.
            if (parsed.GetValue(inputs)!.Any(word => word.StartsWith("--", StringComparison.Ordinal) && !Path.Exists(word)))
                throw new UsageException(UsageMessage.For(parsed));
            string[] named = [.. parsed.GetValue(inputs)!, .. (parsed.GetValue(list) ?? []).SelectMany(InputList.Read)];
            if (named.Length == 0 && !onlyReports)
                throw new UsageException("Name the recordings: files, folders, patterns or --list FILE. See `evlume batch --help`.");

            List<Standing> standings = named.Length == 0 ? [.. folder.Ledgers().Select(Standing.Stored).OfType<Standing>()] : Work();
            new Summary(standings, onlyReports || slurm is not null ? jobs.Query() : []).Print(streams.Output, parsed.GetValue(json));
            bool isWell = standings.All(each => onlyReports ? each.State == Stage.Done : each.State != Stage.Failed);
            return isWell && tasksSucceeded ? 0 : Tool.Failure;

            List<Standing> Work()
            {
                string extension = options.Extension(parsed);
                recipe.Check("NAME" + extension, parsed, streams);
                var workload = new Workload(RecordingFinder.Find(named, folder.FullPath, streams.Notify));
                var names = folder.Name(workload.Present, keep: !onlyReports, streams.Cancellation);
                var items = workload.Items(folder, input => names[input] + extension, recipe, parsed);
                if (!onlyReports && slurm is null)
                    return [.. new BatchRunner(shard, partUs, isVerbose, streams).Run(items), .. workload.Missing(shard)];
                if (!onlyReports)
                    tasksSucceeded = jobs.Submit(items, [.. options.Words(parsed), .. recipe.Words(parsed, value => value)], slurm!);
                return [.. items.Where(item => shard.Has(item.Index)).Select(Standing.Stored), .. workload.Missing(shard)];
            }
        });
        return command;
    }
}
