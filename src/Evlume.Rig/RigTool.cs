using System.CommandLine;
using Evlume.Cli;
using Evlume.Cli.Terminal;
using Evlume.Rig.Commands;

namespace Evlume.Rig;

/// <summary>The command line of <c>evlume-rig</c>. Its exit codes and messages follow those of <c>evlume</c>.</summary>
internal static class RigTool
{
    public static int Run(string[] args, Streams streams)
    {
        streams = streams with { Output = new PrintableWriter(streams.Output), Error = new PrintableWriter(streams.Error) };
        var version = new Option<bool>("--version") { Description = "Show the version." };
        var root = new Command("evlume-rig", "Calibrates an event camera beside a frame camera, and makes HDR references for it.")
        {
            version,
            CalibrateCommand.Create(streams),
            ReferenceCommand.Create(streams),
        };
        root.SetAction(parsed =>
        {
            if (!parsed.GetValue(version))
                throw new UsageException("Name a command: calibrate or reference. See `evlume-rig --help`.");
            streams.Output.WriteLine(Tool.Version);
        });
        return Tool.Run(root, args, streams);
    }
}
