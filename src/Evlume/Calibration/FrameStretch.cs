namespace Evlume.Calibration;

/// <summary>Finds a short run of frames in which much happens. The first seconds of a recording are often still.</summary>
internal static class FrameStretch
{
    private const int Length = 16, ShortLength = 8, FramesReadInFull = 250, MostJumps = 24, PixelsCompared = 4000;
    private const long LeastSpacingUs = 15_000;

    // The search ends at a full stretch with this share of its pixels changing, or a short one with this many changes in all.
    private const double EnoughActivity = 0.04, PlentyOfChanges = 400_000;

    public static IReadOnlyList<Frame> Choose(IRecording recording, CancellationToken cancellation)
    {
        (Frame[] Frames, double Activity) best = ([], -1);
        long? firstUs = null;
        long fromUs = long.MinValue;
        // After the opening, look at ever later places, so that the search is bounded for a recording of any length.
        for (int jump = 0; jump <= MostJumps; jump++)
        {
            Queue<(Frame Frame, double Activity)> window = new();
            Frame? previous = null;
            int taken = 0, wanted = jump == 0 ? FramesReadInFull : Length;
            foreach (var frame in recording.ReadFrames(fromUs))
            {
                cancellation.ThrowIfCancellationRequested();
                if (previous is not null
                    && (frame.TimeUs - previous.TimeUs < LeastSpacingUs || frame.Samples.Length != previous.Samples.Length))
                    continue;
                firstUs ??= frame.TimeUs;
                window.Enqueue((frame, previous is null ? 0 : Activity(previous, frame)));
                previous = frame;
                if (window.Count > Length)
                    window.Dequeue();
                double activity = window.Skip(1).Sum(entry => entry.Activity);
                if (activity >= best.Activity)
                    best = ([.. window.Select(entry => entry.Frame)], activity);
                bool isBusyFromItsStart = window.Take(window.Count / 2).Sum(entry => entry.Activity) >= activity / 4;
                bool isEnough = (window.Count == Length && activity >= EnoughActivity * Length)
                    || (window.Count >= ShortLength && activity * frame.Width * frame.Height >= PlentyOfChanges);
                if (isEnough && isBusyFromItsStart)
                    return best.Frames;
                if (++taken == wanted)
                    break;
            }
            if (taken < wanted)
                break;
            fromUs = previous!.TimeUs + (previous.TimeUs - firstUs!.Value) / 3;
        }
        return best.Frames;
    }

    /// <summary>Whether hardly a pixel changes clearly from one frame to the next.</summary>
    public static bool IsStill(IReadOnlyList<Frame> frames) =>
        frames.Zip(frames.Skip(1), Activity).DefaultIfEmpty().Average() < 0.003;

    /// <summary>The share of pixels that change clearly, apart from a change of the whole frame's brightness.</summary>
    private static double Activity(Frame before, Frame after)
    {
        ReadOnlySpan<ushort> a = before.Samples.Span, b = after.Samples.Span;
        int step = a.Length / PixelsCompared / 6 * 6 + 1, changed = 0, compared = 0;
        double sumBefore = 1, sumAfter = 1;
        for (int i = 0; i < a.Length; i += step)
            (sumBefore, sumAfter) = (sumBefore + a[i], sumAfter + b[i]);
        double gain = sumAfter / sumBefore;
        for (int i = 0; i < a.Length; i += step, compared++)
        {
            double least = 0.025 * before.FullScale + 0.05 * (a[i] + b[i]);
            changed += Math.Abs(b[i] - gain * a[i]) > least && Math.Abs(b[i] - a[i]) > least ? 1 : 0;
        }
        return (double)changed / compared;
    }
}
