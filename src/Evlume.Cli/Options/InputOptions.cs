using System.CommandLine;
using Evlume.Cli.Terminal;
using Evlume.IO;

namespace Evlume.Cli.Options;

/// <summary>The options that say how to read a recording.</summary>
internal sealed class InputOptions
{
    private readonly Option<string?> _frames = new("--frames") { Description = "Frames stored apart from the events." };

    public void AddTo(Command command) => command.Add(_frames);

    public IRecording Open(string path, ParseResult parsed, Streams streams) =>
        Recording.Open(path, new() { FramesPath = parsed.GetValue(_frames), Notify = streams.Notify });
}
