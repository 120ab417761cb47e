namespace Evlume.Cli.Tests;

internal static class Cli
{
    /// <summary>The tool's assembly, for tests that need a process of their own: <c>dotnet Assembly ARGS</c>.</summary>
    public static string Assembly => typeof(Tool).Assembly.Location;

    /// <summary>Runs the tool in this process.</summary>
    public static Outcome Run(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        int code = Tool.Run(arguments, output, TextWriter.Synchronized(error), TestContext.Current.CancellationToken);
        return new(code, output.ToString(), error.ToString());
    }

    /// <summary>Runs the tool and requires that it succeeds.</summary>
    public static Outcome Succeed(params string[] arguments)
    {
        var outcome = Run(arguments);
        Assert.True(outcome.ExitCode == 0, outcome.Error);
        return outcome;
    }
}
