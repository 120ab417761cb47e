using Evlume.IO.Detection;
using Evlume.IO.Normalising;

namespace Evlume.IO.Live;

/// <summary>The first events of a stream, kept so that what infers sizes and times can read them as a recording.</summary>
internal sealed class OpeningRecording(DecodedStream stream, ReadOptions options) : RawRecording
{
    private const int BatchEvents = 1 << 12;

    private readonly List<Event> _first = [];

    public DecodedStream Stream => stream;

    public override string Format => stream.Format;

    public override (int Width, int Height)? Size => stream.Size;

    /// <summary>Only the first events.</summary>
    public override IEventReader ReadEvents(long fromUs)
    {
        Keep(1, 0);
        return ReadKept();
    }

    /// <summary>Every event, once. After the last, and before the stream is closed, it calls back.</summary>
    public IEventReader ReadAll(Action atEnd) =>
        new ChainedEventReader(
            2, part => part == 0 ? ReadKept() : new FilteredEventReader(stream.Events, batch => batch.Length, atEnd));

    /// <summary>The sensor's likeliest size, from a number of events or those of a length of time, whichever come first.</summary>
    public (int Width, int Height) InferSize(string name, int events, long lengthUs)
    {
        Keep(events, lengthUs);
        var footprint = new Footprint();
        footprint.Add([.. _first]);
        var frames = options.Clues?.Size;
        if (footprint.Count == 0)
            return frames ?? throw new EvlumeException($"{name} ended before it sent any event: check what feeds it.");
        var (width, height) = footprint.Sensor(frames);
        if ((width, height) != frames)
        {
            options.Notify?.Invoke(
                $"{name} does not state the sensor's size: its first events suggest {width}x{height} (--sensor-size overrides this).");
        }
        return (width, height);
    }

    private IEventReader ReadKept() => new MemoryRecording(new(1, 1), _first.ToArray(), []).ReadEvents();

    private void Keep(int events, long lengthUs)
    {
        var batch = new Event[BatchEvents];
        while (_first.Count < events && (_first.Count == 0 || _first[^1].TimeUs - _first[0].TimeUs < lengthUs)
            && stream.Events.Read(batch) is > 0 and var count)
        {
            _first.AddRange(batch.AsSpan(0, count));
        }
    }
}
