using System.CommandLine;
using Evlume.Cli.Batch;
using Evlume.Cli.Batch.Slurm;

namespace Evlume.Cli.Options;

/// <summary>The options that say what kind of output a batch makes, and how its work is shared out.</summary>
internal sealed class BatchOptions(Recipe recipe)
{
    private readonly Option<string?> _type = new Option<string?>("--type")
    {
        Description = "What each recording becomes. Default: mp4, or a folder of images with --format.",
    }.WithChoices("mp4", "mkv", "gif", "npy", "h5", "folder");

    private readonly Option<double?> _split = new Option<double?>("--split")
    {
        Description = "Make long recordings in parts of this many seconds, which tasks share and a rerun keeps. Default: whole.",
        HelpName = "SECONDS",
    }.Within(0.1, 1e6);

    private readonly Option<string?> _shard = new("--shard")
    {
        Description = "Do the share of task I of N, counted from 0 or from 1, for any scheduler.",
        HelpName = "I/N",
    };

    private readonly Option<bool> _slurm = new("--slurm") { Description = "Submit what is unfinished to Slurm, as a job array." };

    private readonly Option<string[]> _sbatch = new("--sbatch")
    {
        Description = "Options for sbatch, as in --sbatch=\"--time=2:00:00 --mem=4G\".",
        HelpName = "OPTIONS",
    };

    private readonly Option<string?> _tasks = new("--tasks")
    {
        Description = "The tasks in Slurm's array; 100%10 runs ten at a time. Default: one a recording, and at least 16 with --split.",
        HelpName = "N",
    };

    public void AddTo(Command command) => Array.ForEach<Option>([_type, _split, _shard, _slurm, _sbatch, _tasks], command.Add);

    /// <summary>With its point; empty for folders of images.</summary>
    public string Extension(ParseResult parsed) => Type(parsed) is var type && type == "folder" ? "" : "." + type;

    public long? PartUs(ParseResult parsed) => parsed.GetValue(_split) is not { } seconds ? null
        : recipe.Has("--causal", parsed)
            ? throw new UsageException("With --causal each image rests on all that came before, so --split cannot apply: leave out one.")
            : (long)Math.Round(seconds * 1e6);

    public Shard Share(ParseResult parsed) => parsed.GetValue(_shard) is not { } text ? Shard.All
        : parsed.GetValue(_slurm) ? throw new UsageException("--slurm gives each task its own --shard: leave out one of the two.")
        : Shard.Parse(text);

    /// <summary>Null when the work is to be done here.</summary>
    public SlurmRequest? Slurm(ParseResult parsed)
    {
        var (tasks, options) = (parsed.GetValue(_tasks), parsed.GetValue(_sbatch) ?? []);
        return parsed.GetValue(_slurm) ? SlurmRequest.Parse(tasks, options)
            : tasks is null && options.Length == 0 ? null
            : throw new UsageException("--sbatch and --tasks are for a job array: add --slurm, or leave them out.");
    }

    /// <summary>The words that give a task of an array these options.</summary>
    public string[] Words(ParseResult parsed) =>
        [_type.Name, Type(parsed), .. parsed.GetValue(_split) is { } seconds ? [_split.Name, $"{seconds:R}"] : (string[])[]];

    private string Type(ParseResult parsed) => parsed.GetValue(_type) ?? (recipe.Has("--format", parsed) ? "folder" : "mp4");
}
