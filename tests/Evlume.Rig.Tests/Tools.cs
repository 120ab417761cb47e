using Evlume.Cli;
using Evlume.IO.Writing;

namespace Evlume.Rig.Tests;

/// <summary>Runs the two tools in this process.</summary>
internal static class Tools
{
    public static Outcome Evlume(params string[] arguments) => Run(Tool.Run, arguments);

    public static Outcome Rig(params string[] arguments) => Run(RigTool.Run, arguments);

    public static Outcome Succeeded(this Outcome outcome)
    {
        Assert.True(outcome.ExitCode == 0, outcome.Error);
        return outcome;
    }

    /// <summary>Requires an exit code, and a message that holds some words.</summary>
    public static void Failed(this Outcome outcome, int exitCode, string words)
    {
        Assert.Contains(words, outcome.Error);
        Assert.Equal(exitCode, outcome.ExitCode);
    }

    public static string Sample(string name) => Path.Combine(Requires.RepositoryRoot, "tests", "Evlume.Rig.Tests", "Samples", name);

    /// <summary>Writes a recording to a file or folder, and returns its path.</summary>
    public static string SaveAs(this IRecording recording, string path)
    {
        RecordingWriter.Write(recording, path, replace: false);
        return path;
    }

    public static void RequireOpenCv()
    {
        if (Record.Exception(OpenCv.Require) is not null)
            Requires.Missing("OpenCV's native library (Linux on x64 with libgtk-3-0)");
    }

    private static Outcome Run(Func<string[], Cli.Terminal.Streams, int> tool, string[] arguments)
    {
        using StringWriter output = new(), error = new();
        int code = tool(arguments, new(output, TextWriter.Synchronized(error), TestContext.Current.CancellationToken));
        TestContext.Current.TestOutputHelper?.Write(error.ToString());
        return new(code, output.ToString(), error.ToString());
    }
}
