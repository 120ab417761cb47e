using System.Runtime.InteropServices;

namespace Evlume.Cli.Terminal;

/// <summary>Turns Ctrl-C, SIGTERM and a closed terminal into cancellation, so that the command can clear up after itself.</summary>
internal sealed class Interruption : IDisposable
{
    public const int ExitCode = 130;

    /// <summary>How long a command that is stuck, say on a silent pipe, is waited for.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _registrations;

    public Interruption() => _registrations =
    [
        PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt),
        PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt),
        PosixSignalRegistration.Create(PosixSignal.SIGHUP, Interrupt),
    ];

    public CancellationToken Token => _source.Token;

    public void Dispose() => Array.ForEach(_registrations, registration => registration.Dispose());

    // A second signal does not cut the wait short: `timeout` and `dotnet run` both deliver one interruption twice.
    private void Interrupt(PosixSignalContext context)
    {
        context.Cancel = true;
        Task.Delay(Patience).ContinueWith(_ => Environment.Exit(ExitCode), TaskScheduler.Default);
        _source.Cancel();
    }
}
