namespace Evlume.IO.Normalising;

/// <summary>A recording's frames in figures.</summary>
/// <param name="First">The first frame, which all are like.</param>
/// <param name="Count">How many there are.</param>
/// <param name="LastUs">The time of the last.</param>
/// <param name="IntervalUs">The median time from one to the next; null for a single frame.</param>
/// <param name="Dropped">About how many are missing, going by the intervals that are multiples of the median.</param>
/// <param name="ExposureUs">The shortest and the longest exposure; null when none was recorded.</param>
internal sealed record FrameSummary(
    Frame First, int Count, long LastUs, long? IntervalUs, long Dropped, (long Least, long Greatest)? ExposureUs)
{
    public static FrameSummary? Of(IEnumerable<Frame> frames, CancellationToken cancellation)
    {
        Frame? first = null;
        List<long> times = [], exposures = [];
        foreach (var frame in frames)
        {
            cancellation.ThrowIfCancellationRequested();
            first ??= frame;
            times.Add(frame.TimeUs);
            if (frame.ExposureUs is { } exposure)
                exposures.Add(exposure);
        }
        if (first is null)
            return null;
        long[] steps = [.. times.Zip(times.Skip(1), (earlier, later) => later - earlier).Order()];
        long? interval = steps.Length > 0 ? steps[(steps.Length - 1) / 2] : null;
        double dropped = steps.Select(step => (double)step / interval!.Value)
            .Where(ratio => ratio > 1.5 && Math.Abs(ratio - Math.Round(ratio)) < 0.1).Sum(ratio => Math.Round(ratio) - 1);
        (long, long)? exposureRange = exposures.Count > 0 ? (exposures.Min(), exposures.Max()) : null;
        return new(first, times.Count, times[^1], interval, (long)dropped, exposureRange);
    }
}

/// <summary>What one pass over a whole recording finds.</summary>
/// <param name="Info">What the recording states.</param>
/// <param name="Events">The events inside the sensor, with their times as stored.</param>
/// <param name="EventsOutside">How many others there are.</param>
/// <param name="Frames">Null when there are none.</param>
/// <param name="Triggers">The count of trigger edges.</param>
internal sealed record RecordingSummary(RecordingInfo Info, EventSurvey Events, long EventsOutside, FrameSummary? Frames, long Triggers)
{
    public static RecordingSummary Of(string path, ReadOptions options)
    {
        using var recording = Recording.OpenNormalised(path, options);
        var (events, outside) = recording.Survey();
        return new(recording.Info, events, outside, FrameSummary.Of(recording.ReadFrames(), options.Cancellation),
            recording.ReadTriggers().LongCount());
    }
}
