namespace Evlume.Rigs;

/// <summary>
/// Proposes clocks under which the event rate rises and falls with the change between frames. It needs no geometry.
/// </summary>
internal sealed class ActivitySync(EventActivity events, FrameActivity frames)
{
    // Few enough intervals that drift does not smear them, and that trying every offset is quick.
    private const int AnchorIntervals = 256;

    private readonly long _periodUs = frames.PeriodUs;

    // Square roots, so that one violent moment does not decide alone.
    private readonly double[] _frameRates =
        [.. frames.Changes.Select((change, i) => Math.Sqrt(change / (frames.Timings[i + 1].TimeUs - frames.Timings[i].TimeUs)))];

    /// <summary>The likeliest clocks, best first. Each is good to a fraction of a frame interval, if it is right at all.</summary>
    public IEnumerable<Clock> Propose(int count)
    {
        var (first, end) = LiveliestStretch();
        long middleUs = frames.Timings[(first + end) / 2].TimeUs, stepUs = Math.Max(_periodUs / 4, EventActivity.BinUs);
        long reachUs = (frames.Timings[end].TimeUs - frames.Timings[first].TimeUs) / 2;
        var evidence = new double[(events.EndUs - events.StartUs + 2 * reachUs) / stepUs + 1];
        for (int i = 0; i < evidence.Length; i++)
            evidence[i] = Evidence(At(i), first, end);
        var peaks = Enumerable.Range(1, Math.Max(0, evidence.Length - 2))
            .Where(i => evidence[i] > 0 && evidence[i] >= evidence[i - 1] && evidence[i] > evidence[i + 1])
            .OrderByDescending(i => evidence[i]);
        foreach (int peak in peaks.Take(count))
            yield return Extend(At(peak), first, end);

        Clock At(int index) => new(events.StartUs - reachUs + index * stepUs, middleUs);
    }

    private (int First, int End) LiveliestStretch()
    {
        int length = Math.Min(AnchorIntervals, _frameRates.Length);
        long spanUs = events.EndUs - events.StartUs;

        // A stretch is only of use if the events cover it, which is unlikely when they are much the shorter.
        if (frames.Timings[^1].TimeUs - frames.Timings[0].TimeUs > 1.5 * spanUs)
            return (0, _frameRates.Length);
        int first = Enumerable.Range(0, _frameRates.Length / length).Select(i => i * length).MaxBy(start =>
        {
            double mean = _frameRates.Skip(start).Take(length).Average();
            return _frameRates.Skip(start).Take(length).Sum(rate => (rate - mean) * (rate - mean));
        });
        return (first, first + length);
    }

    /// <summary>
    /// Doubles the stretch until it is the whole recording, each time correcting the offset and the drift a little.
    /// </summary>
    private Clock Extend(Clock clock, int first, int end)
    {
        while (true)
        {
            double stepUs = _periodUs / 4.0, spanUs = frames.Timings[end].TimeUs - frames.Timings[first].TimeUs;
            clock = Moved(HillClimb.Peak(us => Evidence(Moved(us), first, end), 0, stepUs, stepUs / 3, _periodUs));
            if (end - first >= AnchorIntervals)
            {
                double step = stepUs / spanUs;
                double drift = HillClimb.Peak(
                    d => Evidence(clock with { Drift = d }, first, end), clock.Drift, step, step, Clock.GreatestDrift);
                clock = clock with { Drift = drift };
            }
            if (end - first == _frameRates.Length)
                return clock;
            int growth = (end - first) / 2;
            (first, end) = (Math.Max(0, first - growth), Math.Min(_frameRates.Length, end + growth));
        }

        Clock Moved(double us) => clock with { EventUs = clock.EventUs + (long)us };
    }

    /// <summary>The correlation over the intervals that both streams cover, in standard errors (Fisher's z).</summary>
    private double Evidence(Clock clock, int first, int end)
    {
        double n = 0, sumF = 0, sumE = 0, sumFF = 0, sumEE = 0, sumFE = 0;
        for (int i = first; i < end; i++)
        {
            long fromUs = clock.ToEvents(frames.Timings[i].TimeUs), toUs = clock.ToEvents(frames.Timings[i + 1].TimeUs);
            if (fromUs < events.StartUs || toUs > events.EndUs || toUs == fromUs)
                continue;
            double f = _frameRates[i], e = Math.Sqrt(events.Between(fromUs, toUs) / (toUs - fromUs));
            (n, sumF, sumE, sumFF, sumEE, sumFE) = (n + 1, sumF + f, sumE + e, sumFF + f * f, sumEE + e * e, sumFE + f * e);
        }
        double spread = (n * sumFF - sumF * sumF) * (n * sumEE - sumE * sumE);
        double possible = Math.Min(end - first, (double)(events.EndUs - events.StartUs) / _periodUs);
        if (n < Math.Max(4, possible / 3) || !(spread > 0))
            return 0;
        return Math.Atanh(0.99 * (n * sumFE - sumF * sumE) / Math.Sqrt(spread)) * Math.Sqrt(n - 3);
    }
}
