using Evlume.Rigs;

namespace Evlume.Rig.Checkerboards;

/// <summary>A burst of events in which the board appeared, vanished or changed to its negative.</summary>
internal readonly record struct Blink(long StartUs, long EndUs)
{
    public long MiddleUs => StartUs + (EndUs - StartUs) / 2;
}

/// <summary>Finds the blinks in a recording, and makes a picture of each.</summary>
internal static class Blinks
{
    // A screen draws its picture row by row, and may rest between the rows of squares.
    private const int LongestPauseUs = 5000;

    // A screen that takes longer than this to change is moving, not blinking.
    private const int LongestUs = 150_000;

    /// <summary>The stretches in which the event rate stands well above its usual level.</summary>
    public static List<Blink> Find(EventActivity activity)
    {
        const int Bin = EventActivity.BinUs;
        float[] counts = [.. Enumerable.Range(0, (int)((activity.EndUs - activity.StartUs) / Bin))
            .Select(i => (float)activity.Between(activity.StartUs + (long)i * Bin, activity.StartUs + (i + 1L) * Bin))];
        float usual = OpenCv.Quantile(counts, 0.5), peak = OpenCv.Quantile(counts, 0.995);
        double threshold = usual + Math.Max(0.05 * (peak - usual), 4 * Math.Sqrt(usual + 1));

        List<Blink> blinks = [];
        foreach (int bin in Enumerable.Range(0, counts.Length).Where(i => counts[i] > threshold))
        {
            long startUs = activity.StartUs + (bin - 1L) * Bin, endUs = startUs + 3 * Bin;
            if (blinks is [.., var last] && startUs - last.EndUs <= LongestPauseUs)
                blinks[^1] = last with { EndUs = endUs };
            else
                blinks.Add(new(startUs, endUs));
        }
        blinks.RemoveAll(blink => blink.EndUs - blink.StartUs > LongestUs);
        return blinks;
    }

    /// <summary>Each pixel's ON events less its OFF events, for each of some blinks in time order.</summary>
    public static IEnumerable<(Blink Blink, float[] Sums)> Pictures(IRecording recording, IReadOnlyList<Blink> blinks)
    {
        int width = recording.Info.Width, next = 0;
        var sums = new float[width * recording.Info.Height];
        foreach (var batch in recording.ReadBatches().TakeWhile(_ => next < blinks.Count))
        {
            for (; next < blinks.Count; next++)
            {
                int end = batch.Span.CountBefore(blinks[next].EndUs);
                foreach (var e in batch.Span[batch.Span.CountBefore(blinks[next].StartUs)..end])
                    sums[e.Y * width + e.X] += e.IsOn ? 1 : -1;
                if (end == batch.Length)
                    break;
                yield return (blinks[next], sums);
                sums = new float[sums.Length];
            }
        }
        if (next < blinks.Count)
            yield return (blinks[next], sums);
    }
}
