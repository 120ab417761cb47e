using System.Diagnostics;
using Evlume.Cli.Batch.State;

namespace Evlume.Cli.Tests.Batch;

public sealed class BatchTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private string Data => _scratch["data"];

    private string Out => _scratch["out"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void It_has_every_option_of_reconstruct_that_can_apply()
    {
        static IEnumerable<string> Options(string command) =>
            Cli.Succeed(command, "--help").Output.Split('\n').Where(line => line.StartsWith("  --", StringComparison.Ordinal))
                .Select(line => line.Trim().Split(' ')[0]);

        Assert.Equal(["--times-out"], Options("reconstruct").Except(Options("batch")));
    }

    [Theory, InlineData("--method akf --uncertainty --lag -0.002"), InlineData("--causal")]
    public void An_output_is_what_reconstruct_writes(string options)
    {
        string input = Films.Write(_scratch["data/a.aedat4"]);
        Cli.Succeed(["reconstruct", input, "-o", _scratch["single.npy"], .. options.Split(' ')]);

        Assert.Equal("done", Batch(options.Split(' ')).States());
        Assert.Equal(File.ReadAllBytes(_scratch["single.npy"]), File.ReadAllBytes(_scratch["out/a.npy"]));
    }

    [Fact]
    public void Bad_recordings_do_not_stop_the_others_and_are_tried_again()
    {
        Films.Write(_scratch["data/b.aedat4"]);
        File.WriteAllBytes(_scratch["data/a.aedat4"], []);

        var first = Batch(_scratch["missing.raw"]);
        Assert.Equal((1, "failed done failed"), (first.ExitCode, first.States()));
        Assert.Contains("a.aedat4 is empty", first.Column("message")[0]);
        var status = Cli.Run("batch", "--status", "-o", Out);
        Assert.Equal(1, status.ExitCode);
        Assert.Contains("2 recordings: 1 done, 1 failed.", status.Output);

        Films.Write(_scratch["data/a.aedat4"]);
        Assert.Equal("done unchanged", Batch().States());
        Cli.Succeed("batch", "--status", "-o", Out);
    }

    [Fact]
    public void A_rerun_redoes_only_what_has_changed()
    {
        Films.Write(_scratch["data/a.aedat4"]);
        Films.Write(_scratch["data/b"]);
        Assert.Equal("done done", Batch("--fps", "20", "--mono", "--uncertainty").States());
        Assert.Equal("unchanged unchanged", Batch("--uncertainty", "--mono", "--fps=2e1", "--threads", "1", "--force").States());

        Assert.Equal("waiting waiting", Batch("--fps", "20", "--status").States());
        Assert.Equal("done done", Batch("--fps", "20").States());
        Assert.False(File.Exists(_scratch["out/a.std.npy"]));

        File.AppendAllText(_scratch["data/b/events.txt"], "0.41 1 1 1\n");
        Assert.Equal("unchanged done", Batch("--fps", "20").States());
        File.WriteAllBytes(_scratch["out/a.npy"], [1]);
        Assert.Equal("done unchanged", Batch("--fps", "20").States());
        File.Delete(_scratch["out/b.times.txt"]);
        Assert.Equal("unchanged done", Batch("--fps", "20").States());
    }

    [Fact]
    public void Each_recording_may_have_its_own_file_for_an_option_which_counts_by_its_content()
    {
        string[] names = ["a", "b"], options = ["--times", "{dir}/../{name}.times"];
        foreach (string name in names)
        {
            Films.Write(_scratch[$"data/{name}.aedat4"]);
            File.WriteAllText(_scratch[$"{name}.times"], "0.1\n");
        }
        Assert.Equal("done done", Batch(options).States());

        File.WriteAllText(_scratch["a.times"], "0.1\n");
        File.WriteAllText(_scratch["b.times"], "0.2\n");
        Assert.Equal("unchanged done", Batch(options).States());
        Assert.Equal(["0.100000", "0.200000"], names.Select(name => File.ReadAllText(_scratch[$"out/{name}.times.txt"]).Trim()));
    }

    [Fact]
    public void An_output_inside_its_recording_does_not_count_as_a_change()
    {
        string[] arguments = ["batch", Films.Write(Data), "-o", _scratch["data/made"], "--format", "png", "--fps", "10", "--json"];

        Assert.Equal("done", Cli.Run(arguments).States());
        Assert.Equal("unchanged", Cli.Run(arguments).States());
        Assert.Equal(4, Directory.GetFiles(_scratch["data/made/data"], "*.png").Length);
    }

    [Fact]
    public void A_file_that_the_batch_did_not_write_is_replaced_only_with_force()
    {
        Films.Write(_scratch["data/a.aedat4"]);
        Directory.CreateDirectory(Out);
        File.WriteAllText(_scratch["out/a.npy"], "mine");

        Assert.Equal("failed", Batch("--force", "--frames", _scratch["nowhere"]).States());
        Assert.Contains("--force", Batch().Column("message")[0]);
        Assert.Equal("mine", File.ReadAllText(_scratch["out/a.npy"]));
        Assert.Equal("done", Batch("--force").States());
    }

    [Fact]
    public void No_output_replaces_another_input_even_with_force()
    {
        Films.Write(_scratch["data/a.aedat4"]);
        Cli.Succeed("batch", Data, "-o", Out, "--type", "h5", "--fps", "10");
        byte[] recording = File.ReadAllBytes(Films.Write(_scratch["out/a.h5"]));

        var outcome = Cli.Run("batch", Data, _scratch["out/a.h5"], "-o", Out, "--type", "h5", "--fps", "10", "--force", "--json");
        Assert.Equal("failed done", outcome.States());
        Assert.Equal(recording, File.ReadAllBytes(_scratch["out/a.h5"]));
    }

    [Fact]
    public void A_name_stays_with_its_input_from_run_to_run()
    {
        string[] inputs = [Films.Write(_scratch["data/one/x.aedat4"]), Films.Write(_scratch["data/two/x.aedat4"], seconds: 0.2)];
        foreach (string input in inputs)
            Cli.Succeed("batch", input, "-o", Out, "--type", "npy");

        var both = Batch();
        Assert.Equal("unchanged unchanged", both.States());
        Assert.Equal(["x.npy", "two-x.npy"], both.Column("output").Select(Path.GetFileName));
    }

    [Theory, InlineData(0), InlineData(1)]
    public void Shards_share_the_work_whether_counted_from_zero_or_one(int first)
    {
        foreach (char name in "abcd")
            Films.Write(_scratch[$"data/{name}.aedat4"], seconds: 0.2);

        var shards = Enumerable.Range(first, 3).Select(shard => Batch("--shard", $"{shard}/3")).ToArray();
        Assert.Equal("done done done done", string.Join(' ', shards.Select(Reports.States)));
        Assert.Equal(4, Directory.GetFiles(Out, "*.npy").Length);
    }

    [Fact]
    public async Task Tasks_on_one_folder_do_each_piece_once()
    {
        foreach (char name in "abc")
            Films.Write(_scratch[$"data/{name}.aedat4"], seconds: name == 'a' ? 0.2 : 0.9);

        var outcomes = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Task.Factory.StartNew(
            () => Batch("--split", "0.3"), TestContext.Current.CancellationToken, TaskCreationOptions.LongRunning, TaskScheduler.Default)));
        string log = string.Concat(outcomes.Select(outcome => outcome.Error));
        Assert.All(outcomes, outcome => Assert.Matches("^((done|unchanged) ?){3}$", outcome.States()));
        Assert.Equal((3, 1 + 3 + 3, 2),
            (log.AsSpan().Count("Calibrating"), log.AsSpan().Count("Reconstructing"), log.AsSpan().Count("Joining")));
        Assert.Empty(Films.Leftovers(Out));
    }

    [Fact]
    public void After_a_kill_only_the_unfinished_is_redone_and_nothing_is_left_over()
    {
        if (OperatingSystem.IsWindows())
        {
            Assert.Skip("The stand-in for ffmpeg is a shell script.");
            return;
        }
        string[] arguments = ["batch", Data, "-o", Out, "--fps", "20", "--json"];
        Films.Write(_scratch["data/a.aedat4"]);
        var encoder = new StallingEncoder(_scratch["bin"]);
        Cli.Succeed(arguments);
        Films.Write(_scratch["data/b.aedat4"]);
        Films.Write(_scratch["data/c.aedat4"]);

        var start = new ProcessStartInfo("dotnet", [Cli.Assembly, .. arguments]) { RedirectStandardError = true };
        encoder.PutOnPath(start);
        using (var task = Process.Start(start)!)
        {
            try
            {
                encoder.AwaitStall().Dispose();
                Assert.Equal("done running waiting", Cli.Run("batch", "--status", "-o", Out, "--json").States());
            }
            finally
            {
                task.Kill();
                task.WaitForExit();
            }
        }
        Assert.Equal("done interrupted waiting", Cli.Run("batch", "--status", "-o", Out, "--json").States());
        Assert.False(File.Exists(_scratch["out/b.mp4"]));
        Assert.NotEmpty(Films.Leftovers(Out));

        Assert.Equal("unchanged done done", Cli.Run(arguments).States());
        Assert.Empty(Films.Leftovers(Out));
    }

    [Fact]
    public void State_of_version_1_is_understood_and_a_newer_one_is_refused()
    {
        string sample = Path.Combine(Requires.RepositoryRoot, "tests", "Evlume.Cli.Tests", "Batch", "Samples", "state-v1");
        foreach (string file in Directory.GetFiles(sample, "*", SearchOption.AllDirectories))
        {
            string copy = Path.Combine(Out, ".evlume-batch", Path.GetRelativePath(sample, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
        File.WriteAllText(_scratch["out/day.npy"], "four");
        var folder = new BatchFolder(Out);

        var status = folder.Ledgers().Select(Evlume.Cli.Batch.Standing.Stored).Select(standing => (standing!.State, standing.Message));
        Assert.Equal([(Stage.Done, null), (Stage.Failed, "It is empty."), (Stage.Waiting, "0 of 3 parts are made.")], status);
        Assert.Equal("night", folder.Name([], keep: false, TestContext.Current.CancellationToken)["/data/night.aedat4"]);

        string state = _scratch["out/.evlume-batch/outputs/day.npy/state.json"];
        File.WriteAllText(state, """{ "format": "evlume-batch", "version": 2, "stage": 7 }""");
        Assert.Contains("update Evlume", Cli.Run("batch", "--status", "-o", Out).Error);
    }

    // If this changes, an update of Evlume makes its users' finished batches all over again.
    [Fact]
    public void The_fingerprint_of_version_1_stays_as_it_is()
    {
        Directory.CreateDirectory(Data);
        File.WriteAllText(_scratch["data/a.raw"], "no recording");
        Batch("--fps", "20", "--method", "AKF", "--mono");

        Assert.Equal("6fbf1121d510735dfe09ed603f2c40ad", new BatchFolder(Out).LedgerOf("a.npy").Read()!.Fingerprint);
    }

    [Theory]
    [InlineData("--shard 4/3", "3/8"), InlineData("--shard 1/0", "3/8"), InlineData("--shard 1/2 --slurm", "its own --shard")]
    [InlineData("--sbatch=--time=1", "add --slurm"), InlineData("--slurm --tasks 0", "100%10")]
    [InlineData("--slurm --sbatch=--array=1-9", "--tasks"), InlineData("--causal --split 5", "--split")]
    [InlineData("--gamma 2", "raw intensity"), InlineData("--fps 5 --at-frames", "only one"), InlineData("--fsp 5", "did you mean --fps")]
    public void Bad_usage_is_refused_before_anything_is_written(string options, string message)
    {
        var outcome = Batch(options.Split(' '));

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(message, outcome.Error);
        Assert.False(Path.Exists(Out));
    }

    private Outcome Batch(params string[] options) => Cli.Run(["batch", Data, "-o", Out, "--type", "npy", "--json", .. options]);
}
