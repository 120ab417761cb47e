namespace Evlume.Cli.Batch.State;

/// <summary>Locks that the operating system holds, so that a killed task's are free at once and none ever goes stale.</summary>
/// <remarks>The files stay: deleting one would let two tasks lock two files of one name.</remarks>
internal static class FileLock
{
    private const int PollMilliseconds = 200;

    /// <summary>Null when another task has it.</summary>
    public static IDisposable? TryTake(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return TryOpen(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
    }

    public static IDisposable Take(string path, CancellationToken cancellation)
    {
        while (true)
        {
            if (TryTake(path) is { } taken)
                return taken;
            cancellation.WaitHandle.WaitOne(PollMilliseconds);
            cancellation.ThrowIfCancellationRequested();
        }
    }

    public static bool IsHeld(string path)
    {
        if (!File.Exists(path))
            return false;
        using var shared = TryOpen(path, FileMode.Open, FileAccess.Read, FileShare.Read);
        return shared is null;
    }

    private static FileStream? TryOpen(string path, FileMode mode, FileAccess access, FileShare share)
    {
        try
        {
            return new(path, mode, access, share);
        }
        // ERROR_SHARING_VIOLATION, or EWOULDBLOCK.
        catch (IOException failure) when (
            failure.HResult == (OperatingSystem.IsWindows() ? unchecked((int)0x80070020) : OperatingSystem.IsLinux() ? 11 : 35))
        {
            return null;
        }
    }
}
