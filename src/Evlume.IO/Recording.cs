using Evlume.IO.Detection;

namespace Evlume.IO;

/// <summary>Opens recordings.</summary>
public static class Recording
{
    /// <summary>Opens a file or folder in any known format, chosen by its content.</summary>
    /// <exception cref="EvlumeException">It is missing, empty, damaged or ambiguous.</exception>
    public static IRecording Open(string path, ReadOptions? options = null)
    {
        var probe = Probe.Of(path);
        var format = BinaryFormats.All.FirstOrDefault(format => format.Recognises(probe))
            ?? throw new EvlumeException($"{path} is in no format that Evlume knows.");
        return new AsStored(format.Open(probe, options ?? new()), path);
    }

    private sealed class AsStored(RawRecording raw, string path) : IRecording
    {
        public RecordingInfo Info { get; } = new(raw.Size?.Width ?? 0, raw.Size?.Height ?? 0) { Name = path, Format = raw.Format };

        public IEventReader ReadEvents(long fromUs = long.MinValue) => raw.ReadEvents(fromUs);

        public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue) => raw.ReadFrames(fromUs);

        public IEnumerable<Trigger> ReadTriggers() => raw.ReadTriggers();

        public void Dispose() => raw.Dispose();
    }
}
