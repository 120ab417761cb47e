using Evlume.Sequences;

namespace Evlume.Lab.Comparison;

/// <summary>The places of two images that show the same instant.</summary>
internal readonly record struct Match(int Output, int Reference);

/// <summary>Pairs an output's images with a reference's.</summary>
internal static class TimeMatching
{
    /// <summary>
    /// Pairs by time, or in order when one side has no times. Either side may have the higher rate or last longer, but where both
    /// run, every image of one of them must find a partner: scoring the few that meet by chance would hide a wrong rate or clock.
    /// </summary>
    public static List<Match> Pair(IImageSequence output, IImageSequence reference, ScoringOptions options)
    {
        if (output.TimesUs is not { } ours || reference.TimesUs is not { } theirs)
            return InOrder(output, reference, options);

        long tolerance = options.ToleranceUs;
        long start = Math.Max(ours[0], theirs[0]), end = Math.Min(ours[^1], theirs[^1]);
        if (2 * (end - start + tolerance) < Math.Min(ours[^1] - ours[0], theirs[^1] - theirs[0]))
        {
            throw new EvlumeException($"The times do not match: {output.Name} runs {Span(ours)} and {reference.Name} {Span(theirs)}. "
                + "Check that both are in seconds on the same clock.");
        }

        var matches = Nearest(ours, theirs, tolerance);
        int[] Unmatched(IReadOnlyList<long> times, Func<Match, int> side) =>
            [.. Enumerable.Range(0, times.Count).Except(matches.Select(side)).Where(i => times[i] >= start && times[i] <= end)];
        int[] lonelyOutputs = Unmatched(ours, match => match.Output), lonelyReferences = Unmatched(theirs, match => match.Reference);
        if (matches.Count == 0 || (lonelyOutputs.Length > 0 && lonelyReferences.Length > 0))
        {
            long time = theirs[lonelyReferences.FirstOrDefault(NearestTo(theirs, start))], nearest = ours[NearestTo(ours, time)];
            throw new EvlumeException(
                $"The times do not match: {reference.Name} has an image at {Seconds(time)} s, and the nearest in "
                + $"{output.Name} is at {Seconds(nearest)} s. Make the output at the reference's times (--times), or raise "
                + $"--tolerance from {tolerance / 1e3} ms.");
        }

        if (matches.Count < theirs.Count)
            options.Notify?.Invoke($"{output.Name} has images for {matches.Count} of the {theirs.Count} times in {reference.Name}.");
        if (matches.Max(match => Math.Abs(ours[match.Output] - theirs[match.Reference])) is > 1 and long gap)
            options.Notify?.Invoke($"The images of {output.Name} are up to {gap / 1e3} ms from those of {reference.Name}.");
        return matches;
    }

    /// <summary>The place of the time that is nearest to another; the earlier of two that are equally near.</summary>
    public static int NearestTo(IReadOnlyList<long> times, long time)
    {
        int low = 0, high = times.Count - 1;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = times[middle] < time ? (middle + 1, high) : (low, middle);
        }
        return low > 0 && time - times[low - 1] <= times[low] - time ? low - 1 : low;
    }

    public static string Span(IReadOnlyList<long> times) => $"from {Seconds(times[0])} to {Seconds(times[^1])} s";

    public static decimal Seconds(long timeUs) => timeUs / 1e6m;

    /// <summary>
    /// Walks both lists, pairing two times when they are close enough and neither is closer to the other list's next.
    /// </summary>
    private static List<Match> Nearest(IReadOnlyList<long> ours, IReadOnlyList<long> theirs, long tolerance)
    {
        long Gap(int o, int r) => o < ours.Count && r < theirs.Count ? Math.Abs(ours[o] - theirs[r]) : long.MaxValue;
        List<Match> matches = [];
        for (int o = 0, r = 0; o < ours.Count && r < theirs.Count;)
        {
            bool outputIsEarlier = ours[o] < theirs[r];
            long gap = Gap(o, r), next = outputIsEarlier ? Gap(o + 1, r) : Gap(o, r + 1);
            if (gap == 0 || (gap <= tolerance && gap < next))
                matches.Add(new(o++, r++));
            else if (outputIsEarlier)
                o++;
            else
                r++;
        }
        return matches;
    }

    private static List<Match> InOrder(IImageSequence output, IImageSequence reference, ScoringOptions options)
    {
        string untimed = output.TimesUs is null ? output.Name : reference.Name;
        if (output.Count != reference.Count)
        {
            throw new EvlumeException($"{output.Name} has {output.Count} images and {reference.Name} has {reference.Count}, and "
                + $"{untimed} has no times to match them by: list them in seconds in times.txt, in the same folder as the images.");
        }
        if (output.Count > 1)
            options.Notify?.Invoke($"{untimed} has no times, so the images are paired in order.");
        return [.. Enumerable.Range(0, output.Count).Select(i => new Match(i, i))];
    }
}
