namespace Evlume.IO.Binary;

internal static class Interleaved
{
    /// <summary>Turns pixels of 1, 3 or 4 samples into grey or RGB, in place.</summary>
    public static ReadOnlyMemory<ushort> ToRgb(ushort[] samples, int channels, bool isBgr)
    {
        if (channels == 1 || (channels == 3 && !isBgr))
            return samples;
        int to = 0, red = isBgr ? 2 : 0;
        for (int from = 0; from < samples.Length; from += channels, to += 3)
            (samples[to], samples[to + 1], samples[to + 2]) = (samples[from + red], samples[from + 1], samples[from + 2 - red]);
        return samples.AsMemory(0, to);
    }
}
