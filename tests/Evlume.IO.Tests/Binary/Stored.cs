using Evlume.IO.Detection;

namespace Evlume.IO.Tests.Binary;

/// <summary>All that a format gives for a file, before it is normalised.</summary>
internal sealed record Stored(
    string Format, (int, int)? Size, BayerPattern Bayer, List<Event> Events, List<Frame> Frames, List<Trigger> Triggers,
    HashSet<string> Notices)
{
    public static RawRecording Open(string path, ReadOptions? options = null)
    {
        var probe = Probe.Of(path);
        var format = BinaryFormats.All.FirstOrDefault(format => format.Recognises(probe));
        return format?.Open(probe, options ?? new()) ?? throw new EvlumeException($"{path} is in no binary format.");
    }

    public static Stored Read(string path, ReadOptions? options = null, int batch = 1 << 14)
    {
        var notices = new HashSet<string>();
        using var raw = Open(path, (options ?? new()) with { Notify = notice => notices.Add(notice) });
        var events = Drain(raw.ReadEvents(long.MinValue), batch);
        return new(raw.Format, raw.Size, raw.Bayer, events, [.. raw.ReadFrames(long.MinValue)], [.. raw.ReadTriggers()], notices);
    }

    public static List<Event> Drain(IEventReader reader, int batch = 1 << 14)
    {
        using (reader)
        {
            var (events, buffer) = (new List<Event>(), new Event[batch]);
            for (int count; (count = reader.Read(buffer)) > 0;)
                events.AddRange(buffer.AsSpan(0, count));
            return events;
        }
    }
}
