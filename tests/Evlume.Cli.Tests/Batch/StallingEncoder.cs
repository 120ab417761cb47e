using System.Diagnostics;
using System.Globalization;
using System.Runtime.Versioning;
using Evlume.Cli.Terminal;

namespace Evlume.Cli.Tests.Batch;

/// <summary>An ffmpeg that never finishes its first video, which holds a task in mid-write for a test to kill.</summary>
[UnsupportedOSPlatform("windows")]
internal sealed class StallingEncoder
{
    private readonly string _folder;

    public StallingEncoder(string folder)
    {
        Directory.CreateDirectory(_folder = folder);
        string script = Path.Combine(folder, "ffmpeg"), here = ShellWord.Quote(folder);
        File.WriteAllText(script, $"""
            #!/bin/sh
            case "$*" in *.partial*)
              if mkdir {here}/first 2>/dev/null; then
                cat >/dev/null
                echo $PPID >{here}/first/task
                mv {here}/first/task {here}/stalled
                while kill -0 $PPID 2>/dev/null; do sleep 1; done
                exit 1
              fi
            esac
            exec {ShellWord.Quote(Requires.Program("ffmpeg"))} "$@"
            """);
        File.SetUnixFileMode(script, UnixFileMode.UserRead | UnixFileMode.UserExecute);
    }

    public void PutOnPath(ProcessStartInfo start) => start.Environment["PATH"] = $"{_folder}:{start.Environment["PATH"]}";

    /// <summary>Waits for the stall, and gives the task that is held.</summary>
    public Process AwaitStall()
    {
        string mark = Path.Combine(_folder, "stalled");
        Reports.Await("the encoder to stall", () => File.Exists(mark));
        return Process.GetProcessById(int.Parse(File.ReadAllText(mark), CultureInfo.InvariantCulture));
    }
}
