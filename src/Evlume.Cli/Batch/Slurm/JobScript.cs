using Evlume.Cli.Terminal;

namespace Evlume.Cli.Batch.Slurm;

/// <summary>The shell script that each task of a job array runs.</summary>
internal static class JobScript
{
    /// <summary>The words that start this very installation, which the nodes must be able to reach.</summary>
    public static string[] Self => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, Path.GetFullPath(Environment.GetCommandLineArgs()[0])]
        : [Environment.ProcessPath!];

    /// <param name="folder">Where relative paths in the command start.</param>
    /// <param name="command">The program and its arguments, but for the shard.</param>
    /// <param name="tasks">The size of the array, which counts from 1.</param>
    public static string For(string folder, IReadOnlyList<string> command, int tasks)
    {
        // A cluster that does not confine jobs to their cores would else get a thread for each of the node's.
        string threads = command.Contains("--threads") ? "" : " --threads \"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"";
        return $"#!/bin/sh\ncd {ShellWord.Quote(folder)} || exit 1\n"
            + $"exec {string.Join(' ', command.Select(ShellWord.Quote))} --shard \"$SLURM_ARRAY_TASK_ID/{tasks}\"{threads}\n";
    }
}
