namespace Evlume.Cli.Terminal;

/// <summary>A command's connection to its user.</summary>
/// <param name="Output">Results.</param>
/// <param name="Error">Progress, estimates and warnings.</param>
/// <param name="Cancellation">Set by Ctrl-C.</param>
internal sealed record Streams(TextWriter Output, TextWriter Error, CancellationToken Cancellation)
{
    public void Notify(string message) => Error.WriteLine(message);
}
