using System.Diagnostics;

namespace Evlume.Testing;

/// <summary>How a program ended and what it printed.</summary>
public sealed record Outcome(int ExitCode, string Output, string Error);

public static class ChildProcess
{
    /// <summary>Runs a program to its end, with nothing on standard input.</summary>
    public static Outcome Run(string program, IEnumerable<string> arguments, Action<ProcessStartInfo>? configure = null)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        configure?.Invoke(start);
        using var process = Process.Start(start)!;
        process.StandardInput.Close();
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        if (!process.WaitForExit(TimeSpan.FromMinutes(10)))
        {
            process.Kill(entireProcessTree: true);
            throw new TimeoutException($"{program} did not end.");
        }
        return new(process.ExitCode, output.Result, error.Result);
    }
}
