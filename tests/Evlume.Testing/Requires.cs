using System.Diagnostics.CodeAnalysis;
using Xunit;

namespace Evlume.Testing;

/// <summary>What a test needs from outside the repository. Without it the test skips, or fails when CI=true.</summary>
public static class Requires
{
    private const string DebianPython = "/usr/bin/python3";

    /// <summary>The checkout that the tests were built from.</summary>
    public static string RepositoryRoot { get; } = FindRoot();

    /// <summary>The path of a file or folder under <c>../shared</c>, such as <c>data/files/cradle.aedat4</c>.</summary>
    public static string Shared(string relativePath)
    {
        string path = Path.GetFullPath(Path.Combine(RepositoryRoot, "..", "shared", relativePath));
        if (!Path.Exists(path))
            Missing($"../shared/{relativePath}");
        return path;
    }

    /// <summary>The full path of a program on PATH.</summary>
    public static string Program(string name)
    {
        string? path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? name + ".exe" : name))
            .FirstOrDefault(File.Exists);
        if (path is null)
            Missing($"the program {name}");
        return path;
    }

    /// <summary>Runs a script in Debian's Python and returns what it printed.</summary>
    /// <param name="modules">What it needs, separated by commas, such as <c>numpy, h5py</c>. They are imported for it.</param>
    /// <param name="script">The source.</param>
    /// <param name="arguments">Its <c>sys.argv[1:]</c>.</param>
    public static string Python(string modules, string script, params string[] arguments)
    {
        const int NotInstalled = 77;
        if (!File.Exists(DebianPython))
            Missing(DebianPython);
        string imports = $"import sys\ntry:\n    import {modules}\nexcept ImportError:\n    sys.exit({NotInstalled})\n";
        var run = ChildProcess.Run(DebianPython, ["-c", imports + script, .. arguments]);
        if (run.ExitCode == NotInstalled)
            Missing($"the Python modules {modules}");
        Assert.True(run.ExitCode == 0, run.Error);
        return run.Output;
    }

    [DoesNotReturn]
    public static void Missing(string what)
    {
        if (Environment.GetEnvironmentVariable("CI") == "true")
            Assert.Fail($"CI must provide {what}.");
        Assert.Skip($"Needs {what}.");
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Evlume.slnx")))
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the repository.");
        return folder.FullName;
    }
}
