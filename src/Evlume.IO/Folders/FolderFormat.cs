using Evlume.IO.Binary;
using Evlume.IO.Detection;
using Evlume.IO.Frames;
using Evlume.IO.NumPy;
using Evlume.IO.Tables;
using Evlume.IO.Text;
using Evlume.IO.TextEvents;

namespace Evlume.IO.Folders;

/// <summary>A folder with events in one file, in a file a frame or in an array a column, and perhaps images beside them.</summary>
internal sealed class FolderFormat : IRecordingFormat
{
    private static readonly string[] EventFolders = ["events_aligned", "events", "event"];

    public bool Recognises(Probe probe) => probe.IsFolder;

    public RawRecording Open(Probe probe, ReadOptions options)
    {
        string folder = probe.Path;
        if (Path.Combine(folder, "memmap") is var memmap && Directory.Exists(memmap)
            && ArrayFolder.Recognises(FrameFiles.FilesIn(memmap)))
            folder = memmap;
        var metadata = FolderMetadata.Read(folder);
        if (metadata.Size is not null)
            options = options with { Clues = new(metadata.Size, options.Clues?.DurationUs) };
        if (metadata.IsOwn && options.FrameTimesPath is null)
            options = options with { FrameTimeUnit = options.FrameTimeUnit ?? TimeUnit.Seconds };

        var (open, camera) = FindEvents(folder, metadata, options);
        var frames = Choice.WantsNoFrames(options) ? null : new FrameFinder(options).Within(folder, camera);
        var stored = frames?.AddTo(open, options) ?? open(options);
        string triggers = Path.Combine(folder, TriggerList.FileName);
        return new AmendedRecording(stored)
        {
            NewFormat = $"folder ({stored.Format})",
            NewSize = metadata.Size,
            NewBayer = metadata.Bayer,
            Frames = metadata.FullScale is { } white
                ? fromUs => stored.ReadFrames(fromUs).Select(frame => WithFullScale(frame, white, folder))
                : null,
            Triggers = metadata.IsOwn && File.Exists(triggers) ? () => TriggerList.Read(triggers) : null,
        };
    }

    private static Frame WithFullScale(Frame frame, int white, string folder) =>
        frame.FullScale == white ? frame
        : frame.Samples.Span.ContainsAnyExceptInRange((ushort)0, (ushort)white)
            ? throw new EvlumeException(
                $"{folder} has an image with values above the frameFullScale of its {FolderMetadata.FileName}: mend that.")
            : new(frame.Width, frame.Height, frame.Channels, white, frame.Samples)
            {
                TimeUs = frame.TimeUs,
                ExposureUs = frame.ExposureUs,
            };

    private static (Func<ReadOptions, RawRecording> Open, string? Camera) FindEvents(
        string folder, FolderMetadata metadata, ReadOptions options)
    {
        var files = FrameFiles.FilesIn(folder);
        if (ArrayFolder.Recognises(files))
            return (settled => ArrayFolder.Of(folder, files, metadata).Open("NumPy arrays", settled), null);
        if (Numbered(files) is { Count: > 1 } pieces && !files.Any(path => Stem(path) == "events"))
            return (settled => OpenPieces(folder, pieces, settled), null);

        var named = files.Where(path => Headings.Words(Stem(path)).Any(word => word is "events" or "event")).ToList();
        if (named.Any(path => Stem(path) == "events") && (options.Camera is null || !named.Any(path => Stem(path) == options.Camera)))
            named.RemoveAll(path => Stem(path) != "events");
        else
            named.RemoveAll(path => Formats.Of(Probe.Of(path)) is null);
        if (named.Count > 0)
            return (OneOf(named, folder, metadata, options), null);

        if (EventFolders.Select(name => Path.Combine(folder, name)).FirstOrDefault(Directory.Exists) is { } inner)
        {
            string[] sides =
                [.. Directory.EnumerateDirectories(inner).Select(path => Path.GetFileName(path)).Where(side => side[0] != '.')];
            if (FrameFiles.FilesIn(inner).Count > 0 || sides.Length == 0)
                return FindEvents(inner, metadata, options);
            string camera = Choice.Camera(folder, sides, side => side, options.Camera);
            var (open, _) = FindEvents(Path.Combine(inner, camera), metadata, options with { Camera = null });
            return (settled => open(settled with { Camera = null }), camera);
        }

        var others = files.Where(
            path => !FrameFiles.IsImageName(path) && Formats.Of(Probe.Of(path)) is not (null or TextEventFormat)).ToList();
        return others.Count > 0 ? (OneOf(others, folder, metadata, options), null)
            : throw new EvlumeException($"{folder} holds no events: it needs events.txt, events.npy or another file of events.");
    }

    private static string Stem(string path) => Path.GetFileName(path).Split('.')[0].ToLowerInvariant();

    // The largest group of files whose names differ only in a number.
    private static List<string>? Numbered(List<string> files) => files
        .Where(path =>
            Stem(path) is [.., >= '0' and <= '9'] && Path.GetExtension(path) is ".npz" or ".npy" or ".txt" or ".csv" or ".gz")
        .GroupBy(path => (Prefix: Stem(path).TrimEnd("0123456789".ToCharArray()), Path.GetExtension(path)))
        .Where(group =>
            Headings.Words(group.Key.Prefix).All(word => word is "events" or "event" or "ev" or "frame" or "chunk" or "part"))
        .MaxBy(group => group.Count())?.ToList();

    private static RawRecording OpenPieces(string folder, List<string> paths, ReadOptions options)
    {
        if (Formats.Of(Probe.Of(paths[0])) is not NumPyFormat)
            return TextEventFormat.Open(folder, paths, options);
        List<INumericTable> tables = [];
        foreach (string path in paths)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            try
            {
                tables.Add(NamedArrays.OfFile(Probe.Of(path)).EventTable(options));
            }
            catch (EvlumeException) when (path == paths[^1])
            {
                options.Notify?.Invoke($"{path}, the last file of events, is cut off or damaged, and is left out.");
            }
        }
        return new TableRecording("NumPy, a file a frame", new ChainedTable(folder, tables), options);
    }

    private static Func<ReadOptions, RawRecording> OneOf(
        List<string> paths, string folder, FolderMetadata metadata, ReadOptions options)
    {
        string[] stems = [.. paths.Select(Stem).Distinct()];
        string stem = stems.Length == 1 ? stems[0] : Choice.Camera(folder, stems, name => name, options.Camera);
        var forms = paths.Where(path => Stem(path) == stem).ToList();
        if (forms.Count > 1 && forms.Where(form => Formats.Of(Probe.Of(form)) is not null).ToList() is { Count: > 0 } known)
            forms = known;
        string path = forms[0];
        if (forms.Count > 1)
            options.Notify?.Invoke($"{folder} holds {string.Join(" and ", forms.Select(Path.GetFileName))}: the first is read.");
        return settled =>
        {
            settled = settled with { Camera = stems.Length == 1 && settled.Camera != stem ? settled.Camera : null };
            return Formats.Open(Probe.Of(path), metadata.IsOwn ? AsWritten(settled, path) : settled);
        };
    }

    private static ReadOptions AsWritten(ReadOptions options, string events) => options with
    {
        Columns = options.Columns ?? "t,x,y,p",
        TimeUnit = options.TimeUnit ?? (Path.GetExtension(events) == ".npy" ? TimeUnit.Microseconds : TimeUnit.Seconds),
        Origin = options.Origin ?? 0,
        Subpixels = options.Subpixels ?? 1,
    };
}
