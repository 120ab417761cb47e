namespace Evlume.Rigs;

/// <summary>One reading of the trigger edges: the pulses on a channel, if a given edge opens them.</summary>
/// <param name="Channel">The input.</param>
/// <param name="OpensRising">True when a rising edge starts a pulse.</param>
/// <param name="StartsUs">When each pulse starts, on the events' clock, in rising order.</param>
/// <param name="WidthsUs">How long each lasts; null when its closing edge is missing.</param>
internal sealed record PulseTrain(int Channel, bool OpensRising, long[] StartsUs, long?[] WidthsUs)
{
    /// <summary>The usual time from one pulse to the next.</summary>
    public long PeriodUs { get; } = StartsUs.Zip(StartsUs.Skip(1), (earlier, later) => later - earlier).Median();

    /// <summary>The usual width; null when only one edge was recorded.</summary>
    public long? WidthUs { get; } = WidthsUs.Any(width => width is not null) ? WidthsUs.OfType<long>().Median() : null;

    /// <summary>Every way to read the edges that gives at least three pulses. Nothing in a file says which is meant.</summary>
    public static IEnumerable<PulseTrain> Readings(IEnumerable<Trigger> triggers)
    {
        foreach (var channel in triggers.GroupBy(edge => edge.Channel))
        {
            var edges = WithoutGlitches([.. channel]);
            foreach (bool rising in (bool[])[true, false])
            {
                int[] opening = [.. Enumerable.Range(0, edges.Count).Where(i => edges[i].IsRising == rising)
                    .DistinctBy(i => edges[i].TimeUs)];
                if (opening.Length >= 3)
                    yield return new(channel.Key, rising, [.. opening.Select(i => edges[i].TimeUs)], [.. opening.Select(Width)]);

                long? Width(int i) => i + 1 < edges.Count && edges[i + 1].IsRising != rising
                    ? edges[i + 1].TimeUs - edges[i].TimeUs : null;
            }
        }
    }

    /// <summary>Drops spikes and drop-outs: pairs of edges far closer together than the line usually stays at that level.</summary>
    private static List<Trigger> WithoutGlitches(Trigger[] edges)
    {
        const int GlitchRatio = 50;
        long high = UsualStay(true), low = UsualStay(false);
        List<Trigger> kept = [];
        foreach (var edge in edges)
        {
            if (kept is [.., var last] && last.IsRising != edge.IsRising
                && (edge.TimeUs - last.TimeUs) * GlitchRatio < (last.IsRising ? high : low))
                kept.RemoveAt(kept.Count - 1);
            else
                kept.Add(edge);
        }
        return kept;

        long UsualStay(bool isHigh) => edges.Zip(edges.Skip(1))
            .Where(pair => pair.First.IsRising == isHigh && pair.Second.IsRising != isHigh)
            .Select(pair => pair.Second.TimeUs - pair.First.TimeUs).DefaultIfEmpty().Median();
    }
}
