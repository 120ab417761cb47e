using System.Text.Json;
using Evlume.Cli.Batch.Slurm;
using Evlume.Cli.Batch.State;

namespace Evlume.Cli.Batch;

/// <summary>What a batch prints at its end, and for its status.</summary>
internal sealed record Summary(IReadOnlyList<Standing> Recordings, IReadOnlyList<JobStatus> Jobs)
{
    public void Print(TextWriter output, bool asJson)
    {
        if (asJson)
        {
            output.WriteLine(JsonSerializer.Serialize(this, StateFile.Json));
            return;
        }
        foreach (var (input, path, state, message) in Recordings)
        {
            output.WriteLine($"{Word(state),-12}{Shown(input)}{(state is Stage.Done or Stage.Unchanged ? $" -> {Shown(path!)}" : "")}");
            if (message is not null)
                output.WriteLine($"{"",-12}{message}");
        }
        var counts = Recordings.CountBy(each => each.State).OrderByDescending(count => count.Key)
            .Select(count => $"{count.Value} {Word(count.Key)}");
        output.WriteLine(Recordings.Count == 0 ? "No recording falls to this task."
            : $"{Recordings.Count} {(Recordings.Count == 1 ? "recording" : "recordings")}: {string.Join(", ", counts)}.");
        foreach (var job in Jobs)
        {
            string tasks = job.Tasks is null ? "squeue gave no answer"
                : job.Tasks.Count == 0 ? "no longer in the queue"
                : string.Join(", ", job.Tasks.Select(count => $"{count.Value} {count.Key}"));
            output.WriteLine($"Slurm job {job.Id}: {tasks}. Logs: {Shown(job.Logs)}");
        }
    }

    private static string Word(Stage stage) => stage.ToString().ToLowerInvariant();

    private static string Shown(string path) =>
        Path.GetRelativePath(".", path) is var relative && !relative.StartsWith("..", StringComparison.Ordinal) ? relative : path;
}
