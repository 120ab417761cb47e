using Evlume.IO.Detection;
using Evlume.IO.Frames;
using Evlume.IO.Normalising;

namespace Evlume.IO;

/// <summary>Opens recordings.</summary>
public static class Recording
{
    /// <summary>Opens a file or folder in any known format, chosen by its content.</summary>
    /// <exception cref="EvlumeException">It is missing, empty, damaged or ambiguous.</exception>
    public static IRecording Open(string path, ReadOptions? options = null) => OpenNormalised(path, options ?? new());

    internal static NormalisedRecording OpenNormalised(string path, ReadOptions options)
    {
        options.Validate();
        options = options with { Notify = Once(options.Notify), Use = new() };
        RawRecording? raw = null;
        try
        {
            var probe = Probe.Of(path);
            if (!probe.IsFolder && probe.Head.IsEmpty)
                throw new EvlumeException($"{path} is empty: check that it was recorded or copied in full.");
            raw = options.FramesPath is { } frames
                ? new FrameFinder(options).At(frames).AddTo(settled => Formats.Open(probe, settled), options)
                : Formats.Open(probe, options);
            if (options.FramesPath is null && Path.GetFileName(path).StartsWith("events.", StringComparison.Ordinal)
                && File.Exists(Path.Combine(Path.GetDirectoryName(path)!, "images.txt")))
            {
                options.Notify?.Invoke($"{path} has an images.txt beside it: name their folder instead to use those frames.");
            }
            options.Use.ReportIgnored(options, path, raw.Format);
            return new(raw, path, options);
        }
        catch (Exception failure)
        {
            raw?.Dispose();
            if (failure is IOException or UnauthorizedAccessException)
                throw new EvlumeException($"{path} cannot be read: {failure.Message}", failure);
            throw;
        }
    }

    /// <summary>Refuses to fuse frames and events whose times never meet, unless their clocks are to be lined up.</summary>
    internal static void RequireSharedClock(IRecording recording)
    {
        if (recording is NormalisedRecording { ClockMismatch: { } mismatch })
            throw new EvlumeException(mismatch);
    }

    // A recording is read several times, and on several threads.
    private static Action<string>? Once(Action<string>? notify)
    {
        HashSet<string> given = [];
        return notify is null ? null : message =>
        {
            lock (given)
            {
                if (given.Add(message))
                    notify(message);
            }
        };
    }
}
