using System.Runtime.Versioning;
using System.Text.Json.Nodes;

namespace Evlume.Cli.Tests.Batch;

[SupportedOSPlatform("linux")]
public sealed class SlurmTests
{
    [Fact]
    public void A_job_array_survives_a_killed_task_and_awkward_paths()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Slurm runs on Linux.");
        using var scratch = new Scratch();
        using var cluster = new SlurmCluster();
        const string Output = "out \"100%j\" it's $HOME";
        string home = scratch["Ada's \"data\" `id` set"], output = Path.Combine(home, Output);
        Films.Write(Path.Combine(home, "raw", "long 'one'.aedat4"), seconds: 3);
        Films.Write(Path.Combine(home, "raw", "short $(two); \"x\"*.aedat4"));
        File.WriteAllLines(Path.Combine(home, "my 'times'.txt"), Enumerable.Range(1, 28).Select(tenth => $"{tenth / 10.0}"));
        var encoder = new StallingEncoder(scratch["bin"]);
        string[] command = [Cli.Assembly, "batch", "-o", Output, "--json"];
        Outcome Evlume(params string[] arguments) => ChildProcess.Run("dotnet", [.. command, .. arguments], start =>
        {
            start.WorkingDirectory = home;
            cluster.Join(start);
            encoder.PutOnPath(start);
        });
        Outcome Submit(string options) =>
            Evlume("raw", "--times", "my 'times'.txt", "--split", "1", "--slurm", "--tasks", "2", $"--sbatch={options}");
        static JsonArray Jobs(Outcome outcome) => JsonNode.Parse(outcome.Output)!["jobs"]!.AsArray();

        var refused = Submit("--partition=nowhere");
        Assert.Equal(1, refused.ExitCode);
        Assert.Contains("Invalid partition", refused.Error);

        // The user's options reach Slurm, and what is in the queue is not submitted twice.
        var held = Submit("--hold --time=17 --comment=\"two words\"");
        Assert.Equal((0, "waiting waiting"), (held.ExitCode, held.States()));
        string id = (string)Jobs(held).Single()!["id"]!;
        Assert.Equal(2, (int)Jobs(held)[0]!["tasks"]!["pending"]!);
        Assert.Equal("17:00 two words", cluster.Run("squeue", "--noheader", "--format=%l %k"));
        Assert.Single(Jobs(Submit("--time=17")));

        cluster.Run("scontrol", "release", id);
        using var task = encoder.AwaitStall();
        Assert.Contains("running", Evlume("--status").States());
        // As the kernel does to a task that runs out of memory.
        task.Kill();
        cluster.AwaitEmptyQueue();
        var killed = Evlume("--status");
        Assert.Equal(1, killed.ExitCode);
        Assert.Contains("interrupted", killed.States());
        Assert.NotEmpty(Directory.GetFiles(output, "*.partial"));

        var again = Submit("--wait");
        Assert.Equal((0, "done done"), (again.ExitCode, again.States()));
        Assert.Empty(Films.Leftovers(output));
        Assert.Equal(["long 'one'.mp4", "short $(two); \"x\"*.mp4"], again.Column("output").Select(Path.GetFileName));
        Assert.All(again.Column("output"), video => Assert.Equal("28", ChildProcess.Run(
            "ffprobe", ["-count_frames", "-show_entries", "stream=nb_read_frames", "-of", "csv=p=0", video!]).Output.Trim()));
        string logs = string.Concat(
            Jobs(again).SelectMany(job => Directory.GetFiles((string)job!["logs"]!, "task-*.log")).Select(File.ReadAllText));
        Assert.All([1, 2, 3], part => Assert.Equal(1, logs.AsSpan().Count($"part {part} of 3")));
    }
}
