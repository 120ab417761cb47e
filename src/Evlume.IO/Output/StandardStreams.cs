using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Evlume.IO.Output;

/// <summary>
/// What <see cref="Console"/> hides of the standard streams: whether they are files, and when a pipe's reader has gone.
/// </summary>
internal static partial class StandardStreams
{
    private const int Input = 0, Output = 1;

    public static bool InputIsFile => IsFile(Input);

    public static bool OutputIsFile => IsFile(Output);

    /// <summary>Unbuffered. Writing to a pipe that has lost its reader throws, where the console's stream would carry on.</summary>
    public static Stream OpenOutput() => OutputIsFile ? Console.OpenStandardOutput() : Open(Output);

    private static bool IsFile(int number)
    {
        using var stream = Open(number);
        return stream.CanSeek;
    }

    private static FileStream Open(int number) => new(
        new SafeFileHandle(OperatingSystem.IsWindows() ? GetStdHandle(-10 - number) : number, ownsHandle: false),
        number == Input ? FileAccess.Read : FileAccess.Write, bufferSize: 0);

    [LibraryImport("kernel32")]
    private static partial nint GetStdHandle(int which);
}
