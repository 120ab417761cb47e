using System.ComponentModel;
using System.Diagnostics;

namespace Evlume.Cli.Batch.Slurm;

/// <summary>Runs one of Slurm's commands, with no shell in between.</summary>
internal static class SlurmProgram
{
    /// <summary>Hands on each line of output as it comes, since <c>sbatch --wait</c> names the job long before it ends.</summary>
    public static (int ExitCode, string Error) Run(
        string program, IEnumerable<string> arguments, Action<string> readLine, CancellationToken cancellation)
    {
        using var process = Start(program, arguments);
        using var stop = cancellation.Register(process.Kill);
        var error = process.StandardError.ReadToEndAsync(CancellationToken.None);
        while (process.StandardOutput.ReadLine() is { } line)
            readLine(line);
        process.WaitForExit();
        cancellation.ThrowIfCancellationRequested();
        return (process.ExitCode, error.Result.Trim().ReplaceLineEndings("; "));
    }

    private static Process Start(string program, IEnumerable<string> arguments)
    {
        try
        {
            return Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        }
        catch (Win32Exception failure)
        {
            throw new EvlumeException(
                $"Slurm's {program} is not on the PATH: run this on the cluster's login node, or use --shard with another scheduler.",
                failure);
        }
    }
}
