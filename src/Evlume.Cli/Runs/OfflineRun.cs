using System.CommandLine;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO.Output;

namespace Evlume.Cli.Runs;

/// <summary>The usual run: a recording is calibrated first, and then filtered into an output.</summary>
internal sealed class OfflineRun(SourceOptions sources, OutputOptions outputs)
{
    public ExportProgress FromRecording(string path, OutputTarget target, OutputTimes? asked, ParseResult parsed, Streams streams)
    {
        using var export = outputs.Open(target, path, parsed, streams);
        using var source = sources.Open(path, parsed, streams);
        var times = outputs.Times.For(source, asked, parsed);
        var done = outputs.Run(export, source, times, parsed, streams);
        TimeOptions.WarnOfStrayTimes(source, times, done, streams);
        return done;
    }
}
