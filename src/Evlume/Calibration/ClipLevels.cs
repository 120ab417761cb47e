namespace Evlume.Calibration;

/// <summary>The frame values at and beyond which the camera clips, as shares of full scale.</summary>
internal readonly record struct ClipLevels(double Low, double High)
{
    private const int SamplesPerFrame = 40_000;

    /// <summary>
    /// Finds where the frames' values pile up at either end of their range. Without a pile, that end is 0 or 1.
    /// </summary>
    public static ClipLevels Estimate(IEnumerable<Frame> frames)
    {
        long[]? counts = null;
        foreach (var frame in frames)
        {
            counts ??= new long[frame.FullScale + 1];
            var samples = frame.Samples.Span;
            var readings = frame.Readings.Span;
            // A step with no factor 2 or 3 visits every channel and mosaic site.
            for (int i = 0, step = samples.Length / SamplesPerFrame / 6 * 6 + 1; i < samples.Length; i += step)
            {
                if (readings.IsEmpty || readings[i / frame.Channels] != Reading.Missing)
                    counts[Math.Min(samples[i], counts.Length - 1)]++;
            }
        }
        if (counts is null)
            return new(0, 1);

        int fullScale = counts.Length - 1;
        int[] used = [.. Enumerable.Range(0, counts.Length).Where(level => counts[level] > 0)];
        // A few flat tones, as in a drawing, pile up everywhere.
        if (used.Length < 16)
            return new(0, 1);
        int low = IsPile(counts, used[..5]) ? used[0] : 0;
        int high = IsPile(counts, [.. used[^5..].Reverse()]) ? used[^1] : fullScale;
        high = Math.Min(high, FootOfShoulder(counts));
        return new(low < high ? (double)low / fullScale : 0, (double)high / fullScale);
    }

    /// <summary>Whether the first of some levels holds far more values than those after it.</summary>
    private static bool IsPile(long[] counts, int[] levels) =>
        counts[levels[0]] > 3 * levels[1..].Average(level => counts[level]) + 0.0005 * counts.Sum();

    /// <summary>
    /// Pixels that saturate at slightly different values, or compression, spread the pile just under full scale.
    /// </summary>
    private static int FootOfShoulder(long[] counts)
    {
        const int Bins = 256, TopBins = 12, ReferenceBins = 32;
        var bins = new double[Bins];
        for (int level = 0; level < counts.Length; level++)
            bins[(long)level * Bins / counts.Length] += counts[level];
        double usual = bins[^(TopBins + ReferenceBins)..^TopBins].Average() + 0.0001 * bins.Sum();
        int foot = Array.LastIndexOf(bins, bins[^TopBins..].Max());
        if (counts.Length < Bins || bins[foot] < 10 * usual)
            return counts.Length - 1;
        while (foot > Bins - TopBins && bins[foot - 1] > 3 * usual)
            foot--;
        // With more than 8 bits, the last bin alone is just the pile at full scale.
        return foot == Bins - 1 ? counts.Length - 1 : (int)((long)foot * counts.Length / Bins);
    }
}
