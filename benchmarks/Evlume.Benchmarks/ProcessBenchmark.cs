using System.Diagnostics;

namespace Evlume.Benchmarks;

/// <summary>The tool as a user runs it: start-up, reading, calibration, filtering and writing.</summary>
internal static class ProcessBenchmark
{
    public static void Run(Table table)
    {
        var load = Load.Vga;
        var (_, events) = load.Read(load.Seconds);
        string output = Path.Combine(Load.Cache, "output.npy");
        double[] seconds = Race.Run(5, new Baselines(events, load.Width, load.Height).ComplementaryLoop,
            Job("akf"), Job("smoother"), () => Tool("--version"));
        table.Heading($"Whole process, {load.Seconds} s of `events.npy` to `.npy`, with calibration, two threads");
        table.Rate("CF loop", events.Length / seconds[0], events.Length / seconds[0]);
        table.Rate($"`akf`, {seconds[1]:0.00} s", events.Length / seconds[1], events.Length / seconds[0], 0.45);
        table.Rate($"`smoother`, {seconds[2]:0.00} s", events.Length / seconds[2], events.Length / seconds[0], 0.22);
        table.Row("Start-up, `evlume --version`", $"{seconds[3] * 1e3:0} ms");
        File.Delete(output);

        Action Job(string method) => () =>
            Tool("reconstruct", load.Folder, "-o", output, "--force", "--method", method,
                "--threads", "2", "--fps", $"{Load.FramesPerSecond}");
    }

    /// <summary>Runs a .NET program and returns what it printed.</summary>
    public static string Dotnet(string assembly, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo("dotnet", [assembly, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        var errors = process.StandardError.ReadToEndAsync();
        string printed = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? printed : throw new InvalidOperationException(errors.Result);
    }

    private static void Tool(params string[] arguments) => Dotnet(typeof(Cli.Tool).Assembly.Location, arguments);
}
