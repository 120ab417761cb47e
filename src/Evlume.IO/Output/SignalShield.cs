using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Evlume.IO.Output;

/// <summary>
/// Starts a child that Ctrl-C does not reach. A terminal signals the whole process group, and an encoder that stopped by
/// itself could not finish a live run's last images. The child still ends with its input, or when it is killed.
/// </summary>
internal static unsafe partial class SignalShield
{
    private const int Hangup = 1, Interrupt = 2, Terminate = 15, SetWords = 16;

    public static Process Start(ProcessStartInfo start)
    {
        // On Windows, a child without a window has a console of its own.
        if (!OperatingSystem.IsLinux() && !OperatingSystem.IsMacOS())
            return Process.Start(start)!;

        // A child inherits the signal mask of the thread that starts it.
        var (block, set) = OperatingSystem.IsLinux() ? (0, 2) : (1, 3);
        ulong* blocked = stackalloc ulong[SetWords], before = stackalloc ulong[SetWords];
        blocked[0] = 1 << (Hangup - 1) | 1 << (Interrupt - 1) | 1 << (Terminate - 1);
        bool isBlocked = SetMask(block, blocked, before) == 0;
        try
        {
            return Process.Start(start)!;
        }
        finally
        {
            if (isBlocked)
                _ = SetMask(set, before, null);
        }
    }

    [LibraryImport("libc", EntryPoint = "pthread_sigmask")]
    private static partial int SetMask(int how, ulong* set, ulong* before);
}
