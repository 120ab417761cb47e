using Evlume.ToneMapping;

namespace Evlume.IO.Output;

/// <summary>The times that an export works out for itself.</summary>
internal static class ExportTimes
{
    public const double LeastSlowMotionRate = 240;

    /// <summary>The default rate: 240 images a second, doubled until there are at least four to a frame.</summary>
    public static double SlowMotionRate(IRecording recording, Reconstruction reconstruction)
    {
        double rate = LeastSlowMotionRate;
        if (reconstruction.Method == Method.Events)
            return rate;
        long[] frames = [.. recording.ReadFrames().Take(4).Select(frame => frame.TimeUs)];
        while (frames.Length > 1 && rate < 1e5 && rate * (frames[^1] - frames[0]) / 1e6 < 4 * (frames.Length - 1))
            rate *= 2;
        return rate;
    }

    /// <summary>The last event's time, or the given one if none follows it. It reads everything in between.</summary>
    public static long LastEventUs(IRecording recording, long fromUs) =>
        recording.ReadBatches(fromUs).Select(batch => batch.Span[^1].TimeUs).LastOrDefault(fromUs);

    /// <summary>The images before the start that a whole run's tone mapper would have metered; null when there are none.</summary>
    public static OutputTimes? Metered(OutputTimes times, long originUs, long memoryUs)
    {
        if (times.StartUs is not { } startUs || startUs <= originUs || memoryUs == 0)
            return null;
        long fromUs = ToneMapper.IntervalStartUs(startUs - memoryUs);
        if (times.ImagesPerSecond is not { } rate)
            return times with { StartUs = fromUs, EndUs = startUs - 1 };

        // Only the first image of each interval is metered. At a high rate the others would dwarf the export itself.
        List<long> metered = [];
        for (long intervalUs = fromUs; intervalUs < startUs; intervalUs += ToneMapper.MeteringIntervalUs)
        {
            long index = Math.Max(0, (long)((intervalUs - originUs - 1) * rate / 1e6)), timeUs;
            while ((timeUs = OutputTimes.OnGrid(originUs, index, rate)) < intervalUs)
                index++;
            if (timeUs < startUs)
                metered.Add(timeUs);
        }
        // The start keeps the filter from reading all that comes before.
        return OutputTimes.At(metered.Distinct()) with { StartUs = fromUs };
    }
}
