using System.CommandLine;
using System.Text.Json.Nodes;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO.Normalising;
using Evlume.IO.Text;

namespace Evlume.Cli.Commands;

internal static class InfoCommand
{
    public static Command Create(Streams streams)
    {
        var input = new Argument<string>("INPUT") { Description = "The recording: a file or a folder." };
        var json = new Option<bool>("--json") { Description = "Print JSON, with times in microseconds." };
        var reading = new InputOptions();
        var command = new Command("info", "Read a recording through, and say what it holds.") { input, json };
        reading.AddTo(command);
        command.SetAction(parsed =>
        {
            var summary = RecordingSummary.Of(parsed.GetRequiredValue(input), reading.Read(parsed, streams));
            if (parsed.GetValue(json))
            {
                streams.Output.WriteLine(ToJson(summary).ToJsonString(new() { WriteIndented = true }));
                return;
            }
            foreach (var (label, value) in ToLines(summary))
                streams.Output.WriteLine($"{label,-10}{value}");
        });
        return command;
    }

    private static JsonObject ToJson(RecordingSummary summary)
    {
        var (info, events, outside, frames, triggers) = summary;
        return new()
        {
            ["format"] = info.Format,
            ["width"] = info.Width,
            ["height"] = info.Height,
            ["bayer"] = info.Bayer.ToString().ToLowerInvariant(),
            ["events"] = events.Count,
            ["onEvents"] = events.OnCount,
            ["eventsOutside"] = outside,
            ["firstTimeUs"] = events.Count > 0 ? events.LeastUs : null,
            ["lastTimeUs"] = events.Count > 0 ? events.GreatestUs : null,
            ["frames"] = frames?.Count ?? 0,
            ["frameWidth"] = frames?.First.Width,
            ["frameHeight"] = frames?.First.Height,
            ["frameChannels"] = frames?.First.Channels,
            ["frameFullScale"] = frames?.First.FullScale,
            ["firstFrameTimeUs"] = frames?.First.TimeUs,
            ["lastFrameTimeUs"] = frames?.LastUs,
            ["minExposureUs"] = frames?.ExposureUs?.Least,
            ["maxExposureUs"] = frames?.ExposureUs?.Greatest,
            ["triggers"] = triggers,
        };
    }

    private static IEnumerable<(string Label, string Value)> ToLines(RecordingSummary summary)
    {
        var (info, events, outside, frames, triggers) = summary;
        yield return ("Format", info.Format);
        string mosaic = info.Bayer == BayerPattern.None ? "" : $", {info.Bayer.ToString().ToUpperInvariant()} mosaic";
        yield return ("Sensor", $"{info.Width}x{info.Height}{mosaic}");
        string strays = outside > 0 ? $", and {outside:N0} outside the sensor" : "";
        yield return ("Events",
            (events.Count > 0 ? $"{events.Count:N0}, {100.0 * events.OnCount / events.Count:0.#}% ON" : "none") + strays);
        if (events.Count > 0)
        {
            double seconds = (events.GreatestUs - events.LeastUs) / 1e6;
            yield return ("", Range(events.LeastUs, events.GreatestUs)
                + (seconds > 0 ? $", {Figures.Count(events.Count / seconds)} a second" : ""));
        }
        yield return ("Frames", frames is null ? "none" : $"{frames.Count:N0}, {OrderedFrames.Describe(frames.First)}");
        if (frames is not null)
        {
            string rate = frames.IntervalUs is { } interval ? $", {Figures.Count(1e6 / interval)} a second" : "";
            yield return ("", Range(frames.First.TimeUs, frames.LastUs) + rate
                + (frames.Dropped > 0 ? $", about {frames.Dropped:N0} dropped" : ""));
            yield return ("Exposure", frames.ExposureUs is not var (least, greatest) ? "not recorded"
                : least == greatest ? $"{least / 1e3} ms" : $"{least / 1e3} to {greatest / 1e3} ms");
        }
        yield return ("Triggers", triggers > 0 ? $"{triggers:N0} edges" : "none");
    }

    private static string Range(long firstUs, long lastUs) =>
        $"{TimeUnits.Seconds(firstUs)} to {TimeUnits.Seconds(lastUs)} s ({(lastUs - firstUs) / 1e6:0.######} s)";
}
