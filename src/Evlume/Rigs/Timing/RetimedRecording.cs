namespace Evlume.Rigs;

/// <summary>When a frame was exposed.</summary>
/// <param name="TimeUs">The middle of the exposure.</param>
/// <param name="LengthUs">Its length, if known.</param>
internal readonly record struct FrameTiming(long TimeUs, long? LengthUs);

/// <summary>A recording with its events moved onto the frames' clock. It owns the original.</summary>
/// <param name="original">The recording on two clocks.</param>
/// <param name="clock">How they relate.</param>
/// <param name="stampsUs">Every frame's time as recorded; empty to leave the frames alone.</param>
/// <param name="timings">What replaces each of those, in rising time.</param>
internal sealed class RetimedRecording(IRecording original, Clock clock, long[] stampsUs, FrameTiming[] timings) : IRecording
{
    public RetimedRecording(IRecording original, Clock clock)
        : this(original, clock, [], [])
    {
    }

    public RecordingInfo Info => original.Info;

    public IEventReader ReadEvents(long fromUs = long.MinValue)
    {
        // Times that stand for "from the start" or "never" would overflow.
        if (fromUs is < long.MinValue / 4 or > long.MaxValue / 4)
            return new Reader(original.ReadEvents(fromUs), clock);
        long start = clock.ToEvents(fromUs) - 2;
        while (clock.ToFrames(start) < fromUs)
            start++;
        return new Reader(original.ReadEvents(start), clock);
    }

    public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue)
    {
        if (timings.Length == 0)
            return original.ReadFrames(fromUs);
        int first = Array.FindIndex(timings, timing => timing.TimeUs >= fromUs);
        return first < 0 ? [] : original.ReadFrames(stampsUs[first])
            .Zip(timings.Skip(first), (frame, timing) => frame with { TimeUs = timing.TimeUs, ExposureUs = timing.LengthUs });
    }

    public IEnumerable<Trigger> ReadTriggers() =>
        original.ReadTriggers().Select(edge => edge with { TimeUs = clock.ToFrames(edge.TimeUs) });

    public void Dispose() => original.Dispose();

    private sealed class Reader(IEventReader events, Clock clock) : IEventReader
    {
        public double? Progress => events.Progress;

        public int Read(Span<Event> buffer)
        {
            int count = events.Read(buffer);
            foreach (ref var e in buffer[..count])
                e = e with { TimeUs = clock.ToFrames(e.TimeUs) };
            return count;
        }

        public void Dispose() => events.Dispose();
    }
}
