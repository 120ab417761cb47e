using System.CommandLine;
using System.Drawing;
using Evlume.Cli.Options;
using Evlume.Cli.Terminal;
using Evlume.IO.Aedat4;
using Evlume.IO.Folders;
using Evlume.IO.Normalising;
using Evlume.IO.Output;
using Evlume.IO.Text;
using Evlume.IO.Writing;

namespace Evlume.Cli.Commands;

internal sealed class ConvertCommand
{
    private readonly Argument<string> _input = new("INPUT") { Description = "The recording: a file or a folder." };

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "AEDAT 4 (.aedat4), HDF5 (.h5), or a folder of events and images (no extension).",
        HelpName = "OUTPUT",
        Required = true,
    };

    private readonly Option<bool> _force = new("--force") { Description = "Replace an existing output." };

    private readonly Option<string?> _crop = new("--crop")
    {
        Description = "The region to keep, in pixels: its size, then its left and top, such as 128x96+40+30.",
        HelpName = "WxH+X+Y",
    };

    private readonly Option<string?> _compression =
        new Option<string?>("--compression") { Description = "For AEDAT 4. Default: lz4." }.WithChoices("none", "lz4", "zstd");

    private readonly Option<string?> _eventFile = new Option<string?>("--event-file")
    {
        Description = "For a folder: events.txt, events.txt.gz or events.npy. Default: text.",
    }.WithChoices("text", "gzip", "npy");

    private readonly TimeOptions _times = new();
    private readonly InputOptions _reading = new();
    private readonly ArtificialHdrOptions _artificial = new();

    public static Command Create(Streams streams)
    {
        var self = new ConvertCommand();
        var command = new Command("convert", "Write a recording, or a part of it, in another format.")
        {
            self._input, self._output, self._force, self._crop, self._compression, self._eventFile,
        };
        // Of the output times, only the range applies, and it means what it does to reconstruct.
        var timed = new Command("times");
        self._times.AddTo(timed);
        foreach (var option in timed.Options.Where(option => option.Name is "--start" or "--end"))
            command.Add(option);
        self._artificial.AddTo(command);
        self._reading.AddTo(command);
        command.SetAction(parsed => self.Run(parsed, streams));
        return command;
    }

    private static Rectangle ParseCrop(string text) =>
        text.Split('x', 'X', '+').Select(part => int.TryParse(part, out int value) ? value : -1).ToArray()
            is [> 0 and var width, > 0 and var height, >= 0 and var left, >= 0 and var top]
            ? new(left, top, width, height)
            : throw new UsageException($"--crop cannot be '{text}': give WIDTHxHEIGHT+LEFT+TOP in pixels, such as 128x96+40+30.");

    private void Run(ParseResult parsed, Streams streams)
    {
        var (input, output, replace) = (parsed.GetRequiredValue(_input), parsed.GetRequiredValue(_output), parsed.GetValue(_force));
        var options = ReadWriteOptions(output, parsed, streams);
        var crop = parsed.GetValue(_crop) is { } text ? ParseCrop(text) : default(Rectangle?);
        _times.Read(parsed);
        OverwriteGuard.ProtectInputs(output, [input, .. _reading.Paths(parsed)]);
        RecordingWriter.Check(output, replace);

        using var recording = _reading.Open(input, parsed, streams);
        long originUs = recording.ReadFrames().FirstOrDefault()?.TimeUs ?? recording.ReadEvents().TakeFirst()?.TimeUs ?? 0;
        var range = _times.Limit(OutputTimes.AtFrames, originUs, parsed);
        using var excerpt = new Excerpt(recording, range.StartUs, range.EndUs, crop);
        if (!excerpt.ReadFrames().Any() && excerpt.ReadEvents().TakeFirst() is null)
        {
            throw new EvlumeException(
                $"{input} has no events or frames in the part to be written. It starts at {TimeUnits.Seconds(originUs)} s: "
                    + "see evlume info.");
        }
        long events = streams.WithProgress("Converting", "events", report =>
        {
            long written = 0;
            excerpt.Report = (share, count) => report(share, written = count);
            _artificial.Write(
                parsed, excerpt, output, replace, streams,
                part => RecordingWriter.Write(part, output, replace, options, streams.Cancellation));
            return written;
        });
        streams.Notify($"Wrote {output}: {events:N0} events of {excerpt.Info.Width}x{excerpt.Info.Height} pixels.");
    }

    private WriteOptions ReadWriteOptions(string output, ParseResult parsed, Streams streams)
    {
        var container = RecordingWriter.ContainerOf(output)
            ?? throw new UsageException($"{output} names no container: end it in .aedat4 or .h5, or give a folder with no extension.");
        var (compression, eventFile) = (parsed.GetValue(_compression), parsed.GetValue(_eventFile));
        if (compression is not null && container != Container.Aedat4)
            throw new UsageException("--compression is for an .aedat4 output.");
        if (eventFile is not null && container != Container.Folder)
            throw new UsageException("--event-file is for a folder, whose name has no extension.");
        return new()
        {
            Compression = Enum.Parse<Aedat4Compression>(compression ?? "lz4", ignoreCase: true),
            EventFile = Enum.Parse<EventFile>(eventFile ?? "text", ignoreCase: true),
            Notify = streams.Notify,
        };
    }
}
