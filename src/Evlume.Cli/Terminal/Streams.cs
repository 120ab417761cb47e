namespace Evlume.Cli.Terminal;

/// <summary>Tells a progress bar how far the work has come. It is cheap enough to call for every image or batch.</summary>
/// <param name="share">The share done, from 0 to 1; null when unknown.</param>
/// <param name="count">How many things have been handled so far.</param>
internal delegate void ReportProgress(double? share, long count);

/// <summary>A command's connection to its user.</summary>
/// <param name="Output">Results.</param>
/// <param name="Error">Progress, estimates and warnings.</param>
/// <param name="Cancellation">Set by Ctrl-C.</param>
internal sealed record Streams(TextWriter Output, TextWriter Error, CancellationToken Cancellation)
{
    private volatile Action<string>? _printAboveBar;

    /// <summary>Standard error, unfiltered, when it is a terminal that can redraw a line.</summary>
    public TextWriter? Screen { get; init; }

    /// <summary>The same streams, with control characters spelled out.</summary>
    public Streams Printable() => this with { Output = new PrintableWriter(Output), Error = new PrintableWriter(Error) };

    /// <summary>Prints a line for the user, from any thread.</summary>
    public void Notify(string message) => (_printAboveBar ?? Error.WriteLine)(message);

    /// <summary>Does some work under a progress bar that shows its rate and the time left. Off a terminal, just does it.</summary>
    /// <param name="activity">What the bar is called, such as "Reconstructing".</param>
    /// <param name="things">What the work counts, such as "events".</param>
    /// <param name="work">The work.</param>
    public T WithProgress<T>(string activity, string things, Func<ReportProgress, T> work)
    {
        if (Screen is null || _printAboveBar is not null)
            return work((_, _) => { });
        try
        {
            return ProgressBar.Show(Screen, activity, things, (report, print) =>
            {
                _printAboveBar = message => print(PrintableWriter.Clean(message));
                return work(report);
            });
        }
        finally
        {
            _printAboveBar = null;
        }
    }
}
