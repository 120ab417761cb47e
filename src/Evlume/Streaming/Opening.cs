namespace Evlume.Streaming;

/// <summary>What the start of a recording fixes for the whole of it.</summary>
/// <param name="FirstFrame">Null when there are no frames.</param>
/// <param name="FramePeriodUs">The typical time between frames; null with fewer than two.</param>
internal sealed record Opening(Frame? FirstFrame, long? FramePeriodUs)
{
    public static Opening Of(IRecording recording)
    {
        Frame[] frames = [.. recording.ReadFrames().Take(3)];
        // Of two gaps, the longer: a camera's first frames often come in a rush.
        long? periodUs = frames.Zip(frames.Skip(1), (before, after) => (long?)(after.TimeUs - before.TimeUs)).Max();
        return new(frames.FirstOrDefault(), periodUs);
    }
}
