using System.Diagnostics;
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
                echo "$SLURM_ARRAY_JOB_ID"_"$SLURM_ARRAY_TASK_ID" >{here}/first/task
                mv {here}/first/task {here}/stalled
                exec sleep 300
              fi
            esac
            exec {ShellWord.Quote(Requires.Program("ffmpeg"))} "$@"
            """);
        File.SetUnixFileMode(script, UnixFileMode.UserRead | UnixFileMode.UserExecute);
    }

    public void PutOnPath(ProcessStartInfo start) => start.Environment["PATH"] = $"{_folder}:{start.Environment["PATH"]}";

    /// <summary>Waits for the stall, and gives Slurm's name for the task, if it is one.</summary>
    public string AwaitStall()
    {
        string mark = Path.Combine(_folder, "stalled");
        Reports.Await("the encoder to stall", () => File.Exists(mark));
        return File.ReadAllText(mark).Trim();
    }
}
