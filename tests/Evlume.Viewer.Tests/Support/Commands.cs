using System.Runtime.InteropServices;
using Evlume.Cli;
using StbImageSharp;

namespace Evlume.Viewer.Tests.Support;

/// <summary>Runs the command lines that the viewer offers.</summary>
internal static class Commands
{
    /// <summary>The arguments that a real shell hands to <c>evlume</c> for a line.</summary>
    public static string[] Arguments(string line)
    {
        var run = ChildProcess.Run(Requires.Program("sh"), ["-c", $"evlume() {{ printf '%s\\0' \"$@\"; }}\n{line}"]);
        Assert.True(run is { ExitCode: 0, Error: "" }, run.Error);
        return run.Output.Split('\0')[..^1];
    }

    /// <summary>Runs a line, with another output in place of its last word.</summary>
    public static void Run(string line, string output) => Succeed([.. Arguments(line)[..^1], output]);

    public static void Succeed(params string[] arguments)
    {
        var outcome = Try(arguments);
        Assert.True(outcome.ExitCode == 0, outcome.Error);
    }

    public static Outcome Try(params string[] arguments)
    {
        using var messages = new StringWriter();
        return new(Tool.Run(arguments, TextWriter.Null, TextWriter.Synchronized(messages)), "", messages.ToString());
    }

    /// <summary>The floats of a version 1 NumPy file.</summary>
    public static float[] ReadNpy(string path)
    {
        byte[] bytes = File.ReadAllBytes(path);
        return MemoryMarshal.Cast<byte, float>(bytes.AsSpan(10 + BitConverter.ToUInt16(bytes, 8))).ToArray();
    }

    public static ImageResult ReadPng(string path) =>
        ImageResult.FromMemory(File.ReadAllBytes(path), ColorComponents.RedGreenBlue);

    /// <summary>The mean difference, as a share of the mean of the expected values.</summary>
    public static double Difference(float[] expected, float[] actual)
    {
        Assert.Equal(expected.Length, actual.Length);
        return expected.Zip(actual, (one, other) => Math.Abs(one - other)).Sum() / expected.Sum();
    }
}
