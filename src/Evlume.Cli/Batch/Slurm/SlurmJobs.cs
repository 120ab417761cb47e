using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using Evlume.Cli.Batch.Inputs;
using Evlume.Cli.Batch.State;
using Evlume.Cli.Terminal;

namespace Evlume.Cli.Batch.Slurm;

/// <summary>What the queue says of a job array.</summary>
/// <param name="Id">Slurm's number for it.</param>
/// <param name="Tasks">How many are in each of Slurm's states: none once it has forgotten the job, null if it gave no answer.</param>
/// <param name="Logs">The folder of the script and the tasks' logs.</param>
/// <param name="Outputs">The names of the outputs that it was to make.</param>
internal sealed record JobStatus(string Id, Dictionary<string, int>? Tasks, string Logs, [property: JsonIgnore] string[] Outputs)
{
    [JsonIgnore]
    public bool IsActive => Tasks?.Keys.Any(state => state is "pending" or "configuring" or "running" or "suspended" or "requeued") == true;
}

/// <summary>Submits job arrays for a batch's folder, and follows them.</summary>
internal sealed partial class SlurmJobs(BatchFolder folder, Streams streams)
{
    /// <summary>Slurm's usual MaxArraySize allows no more.</summary>
    private const int MostTasks = 1000;

    /// <summary>The count of parts is not known until the recordings are opened, which is no work for a login node.</summary>
    private const int TasksForParts = 16;

    /// <summary>The folder's jobs, oldest first.</summary>
    public List<JobStatus> Query() => !Directory.Exists(folder.JobsPath) ? [] :
    [
        .. Directory.EnumerateDirectories(folder.JobsPath).Order(StringComparer.Ordinal)
            .Select(logs => StateFile.Read<StoredJob>(Path.Combine(logs, "job.json")) is { } job
                ? new JobStatus(job.Id, CountTasks(job), logs, job.Outputs)
                : null)
            .OfType<JobStatus>(),
    ];

    /// <summary>Submits one array for whatever is unfinished and not already in the queue.</summary>
    /// <param name="items">The whole batch.</param>
    /// <param name="options">The words that give the tasks the batch's options.</param>
    /// <param name="request">The array's size, and options for sbatch.</param>
    /// <returns>False when sbatch was asked to wait, and a task failed.</returns>
    public bool Submit(IEnumerable<BatchItem> items, IReadOnlyList<string> options, SlurmRequest request)
    {
        var active = Query().Where(job => job.IsActive).ToList();
        var queued = active.SelectMany(job => job.Outputs).ToHashSet();
        var left = items.Where(item => Standing.Stored(item).State != Stage.Done).ToList();
        if (left.RemoveAll(item => queued.Contains(Path.GetFileName(item.Ledger.Output))) is > 0 and int count)
            streams.Notify($"Left {count} to job {string.Join(" and ", active.Select(job => job.Id))}, which is still in the queue.");
        if (left.Count == 0)
        {
            streams.Notify("There is nothing to submit.");
            return true;
        }

        string logs = Path.Combine(folder.JobsPath, $"{DateTime.UtcNow:yyyyMMdd-HHmmss-fff}-{Environment.ProcessId}");
        string? id = null;
        try
        {
            int tasks = options.Contains("--split")
                ? request.Tasks ?? Math.Clamp(left.Count, TasksForParts, MostTasks)
                : Math.Min(request.Tasks ?? MostTasks, left.Count);
            string script = WriteScript(logs, left, options, tasks);
            left.ForEach(item => BatchRunner.Quietly(item.Enlist));
            // Slurm reads % in a log's path as a pattern, and cannot write to a path with a backslash at all.
            string[] log = logs.Contains('\\') ? [] : [$"--output={logs.Replace("%", "%%")}/task-%a.log"];
            string[] arguments =
                ["--parsable", "--job-name=evlume", .. log, $"--array=1-{tasks}{request.Throttle}", .. request.Options, script];
            var (code, error) = SlurmProgram.Run("sbatch", arguments, line =>
            {
                if (Submitted().Match(line) is not { Success: true } match)
                    return;
                string[] outputs = [.. left.Select(item => Path.GetFileName(item.Ledger.Output))];
                StateFile.Write(Path.Combine(logs, "job.json"), new StoredJob(id = match.Groups[1].Value, match.Groups[2].Value, outputs));
                streams.Notify($"Submitted job {id}, an array of {tasks}. Follow it with `evlume batch --status`, and the same -o.");
            }, streams.Cancellation);
            if (id is null && code != 0)
                throw new EvlumeException($"Slurm refused the job ({error.TrimEnd('.')}): check --sbatch and --tasks.");
            if (error.Length > 0)
                streams.Notify(error);
            return code == 0;
        }
        finally
        {
            if (id is null && !streams.Cancellation.IsCancellationRequested)
                Leftovers.Delete(logs);
        }
    }

    // The tasks get a list, so that files which appear while they wait cannot change whose share is whose.
    private string WriteScript(string logs, List<BatchItem> items, IReadOnlyList<string> options, int tasks)
    {
        string list = Path.Combine(logs, "inputs.txt"), script = Path.Combine(logs, "task.sh");
        Directory.CreateDirectory(logs);
        InputList.Write(list, items.Select(item => item.Input));
        string[] command = [.. JobScript.Self, "batch", "--list", list, "--output", folder.FullPath, .. options];
        File.WriteAllText(script, JobScript.For(Environment.CurrentDirectory, command, tasks));
        return script;
    }

    private Dictionary<string, int>? CountTasks(StoredJob job)
    {
        List<string> states = [];
        string[] cluster = job.Cluster.Length > 0 ? [$"--clusters={job.Cluster}"] : [];
        try
        {
            var (code, error) = SlurmProgram.Run(
                "squeue", ["--noheader", "--array", "--states=all", "--format=%T", $"--jobs={job.Id}", .. cluster],
                    states.Add, streams.Cancellation);
            return code != 0 && !error.Contains("Invalid job id") ? null
                : states.Where(line => !line.Contains(':')).CountBy(state => state.Trim().ToLowerInvariant()).ToDictionary();
        }
        catch (EvlumeException)
        {
            // The folder can be read from machines that have no Slurm.
            return null;
        }
    }

    [GeneratedRegex("^([0-9]+)(?:;(.+))?$")]
    private static partial Regex Submitted();

    private sealed record StoredJob(string Id, string Cluster, string[] Outputs);
}
