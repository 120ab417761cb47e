using System.CommandLine;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO;
using Evlume.IO.Live;
using Evlume.IO.Output;
using Evlume.IO.Text;
using Evlume.Live;

namespace Evlume.Cli.Runs;

/// <summary>The runs of the causal filter, from a recording or a stream into an output.</summary>
internal sealed class CausalRuns(SourceOptions sources, OutputOptions outputs)
{
    /// <summary>
    /// Plays a recording through the causal filter. The images depend on nothing but the recording and the options.
    /// </summary>
    public ExportProgress FromRecording(string path, OutputTarget target, OutputTimes? asked, ParseResult parsed, Streams streams)
    {
        using var export = outputs.Open(target, path, parsed, streams);
        var (recording, options) = sources.OpenAligned(path, parsed, streams);
        using (recording)
        {
            using var feed = new RecordingFeed(recording, options);
            using var run = new CausalRun(feed, options, isPrompt: false, streams.Cancellation);
            var times = Begin(run, feed, asked, parsed, streams);
            var compareWith = outputs.Compares(parsed)
                ? (recording, options with { Profile = run.Filter.Calibration.Profile })
                : ((IRecording, ReconstructionOptions)?)null;
            var done = streams.WithProgress("Reconstructing", "events", bar => export.Run(run.Render(times, export.WantsDeviation),
                compareWith, progress => bar(progress.ShareDone(times), progress.Events), streams.Cancellation));
            Report(run, feed, done, streams);
            return done;
        }
    }

    /// <summary>Runs until a stream ends, breaks or is interrupted, and completes the output in each case.</summary>
    public ExportProgress FromStream(string address, OutputTarget target, OutputTimes? asked, ParseResult parsed, Streams streams)
    {
        // Ctrl-C ends the input, and must not reach the output.
        using var export = outputs.Open(target, address, parsed, streams with { Cancellation = default });
        bool isTcp = Connection.IsTcp(address);
        bool isWatched = target.IsStandardOutput && !StandardStreams.OutputIsFile && (isTcp || !StandardStreams.InputIsFile);
        var options = sources.Method.Read(parsed);
        using var input = LiveInput.Open(address, sources.Input.Read(parsed, streams));
        (input.Inbox.KeepsOrder, input.Inbox.EventDelayUs, export.IsPrompt) = (!isWatched, options.Profile.LagUs ?? 0, isWatched);
        using var run = new CausalRun(input, options, isPrompt: isWatched);

        var pace = isWatched || isTcp ? new LivePace(input.Inbox, export.AwaitRoom, isWatched) : null;
        var images = run.Render(Begin(run, input, asked, parsed, streams), export.WantsDeviation, pace is null ? null : pace.IsWanted)
            .TakeWhile(_ => !streams.Cancellation.IsCancellationRequested);
        if (isTcp)
            images = UntilDamaged(images, streams);
        try
        {
            var done = streams.WithProgress(
                "Reconstructing", "events", bar => export.Run(images, report: progress => bar(null, progress.Events)));
            Report(run, input, done, streams);
            return done;
        }
        finally
        {
            if (pace?.Skipped > 0)
            {
                streams.Notify($"Skipped {pace.Skipped} {(pace.Skipped == 1 ? "image" : "images")} to keep up with the stream. "
                    + "No event was dropped; lower --fps to skip none.");
            }
        }
    }

    /// <summary>
    /// A camera's past cannot be sent again, so damage after the first image ends the run as a dropped connection does.
    /// </summary>
    private static IEnumerable<OutputImage> UntilDamaged(IEnumerable<OutputImage> images, Streams streams)
    {
        using var source = images.GetEnumerator();
        for (bool more = source.MoveNext(); more;)
        {
            yield return source.Current;
            try
            {
                more = source.MoveNext();
            }
            catch (EvlumeException failure)
            {
                streams.Notify($"Warning: the output ends early. {failure.Message}");
                more = false;
            }
        }
    }

    private static void Report(CausalRun run, IFeed feed, ExportProgress done, Streams streams)
    {
        var (filter, name) = (run.Filter, feed.Info.Name);
        foreach (string notice in filter.Calibration.Notices)
            streams.Notify(notice);
        streams.Notify(CalibrationReport.Summary(filter.Calibration));
        if (filter.LateEvents + filter.LateFrames > 0)
        {
            streams.Notify($"Warning: {filter.LateEvents} events and {filter.LateFrames} frames of {name} came too late to be used. "
                + "If events and frames are on different clocks, give the difference with --lag.");
        }
        if (Math.Max(run.StartUs - done.FirstUs, done.LastUs - filter.NowUs) > TimeOptions.StrayUs)
        {
            streams.Notify($"Warning: {name} runs from {TimeUnits.Seconds(run.StartUs)} to {TimeUnits.Seconds(filter.NowUs)} s, "
                + "and the times outside that show its nearest end.");
        }
    }

    private OutputTimes Begin(CausalRun run, IFeed feed, OutputTimes? asked, ParseResult parsed, Streams streams)
    {
        if (!run.HasFrames && run.Filter.UsesFrames)
            streams.Notify($"{feed.Info.Name} has no frames so far, so only its changes are shown. Add frames with --frames.");
        if (sources.Method.Unused(Method.Smoother, parsed) is { } unused)
            streams.Notify(unused);
        return outputs.Times.Limit(asked ?? OutputTimes.AtRate(ExportTimes.LeastSlowMotionRate), run.StartUs, parsed);
    }
}
