using System.ComponentModel;
using System.Diagnostics;

namespace Evlume.IO.Output;

/// <summary>A running ffmpeg, with its three streams piped. Disposing of it ends it.</summary>
internal sealed class Ffmpeg : IDisposable
{
    private const int KeptLines = 3;

    private readonly Process _process;
    private readonly List<string> _complaints = [];

    /// <param name="program">What <see cref="Find"/> gave.</param>
    /// <param name="arguments">Passed one by one, through no shell. Name files with <see cref="FileArgument"/>.</param>
    public Ffmpeg(string program, IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(program, ["-hide_banner", "-loglevel", "error", .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            CreateNoWindow = true,
        };
        try
        {
            _process = SignalShield.Start(start);
        }
        catch (Win32Exception failure)
        {
            string reason = new Win32Exception(failure.NativeErrorCode).Message;
            throw new EvlumeException($"{program} does not start ({reason}): reinstall it.", failure);
        }
        // The first complaint is the cause; the later ones follow from it.
        _process.ErrorDataReceived += (_, line) =>
        {
            if (!string.IsNullOrWhiteSpace(line.Data) && _complaints.Count < KeptLines)
                _complaints.Add(line.Data.Trim().TrimEnd('.'));
        };
        _process.BeginErrorReadLine();
    }

    public Stream Input => _process.StandardInput.BaseStream;

    public StreamReader Output => _process.StandardOutput;

    /// <summary>The program's path, or null. Only PATH is searched, never the current folder.</summary>
    public static string? Find() =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Where(Path.IsPathFullyQualified)
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? "ffmpeg.exe" : "ffmpeg"))
            .FirstOrDefault(File.Exists);

    /// <summary>A path in the form that ffmpeg cannot take for an option or a protocol.</summary>
    public static string FileArgument(string path) => "file:" + Path.GetFullPath(path);

    /// <summary>Closes its input and waits for its end. Returns null when all went well, or else its reason.</summary>
    public string? Finish()
    {
        Input.Dispose();
        _process.WaitForExit();
        // Some versions report a full disk and still exit with 0.
        return _complaints.Count > 0 ? string.Join("; ", _complaints)
            : _process.ExitCode != 0 ? $"it ended with code {_process.ExitCode}" : null;
    }

    /// <summary>Ends it at once, from any thread.</summary>
    public void Kill() => _process.Kill(entireProcessTree: !_process.HasExited);

    public void Dispose()
    {
        Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
