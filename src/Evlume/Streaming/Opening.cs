namespace Evlume.Streaming;

/// <summary>What the start of a recording fixes for the whole of it.</summary>
/// <param name="FirstFrame">Null when there are no frames.</param>
/// <param name="FramePeriodUs">The typical time between frames; null with fewer than two.</param>
internal sealed record Opening(Frame? FirstFrame, long? FramePeriodUs)
{
    public static Opening Of(IRecording recording)
    {
        Frame[] frames = [.. recording.ReadFrames().Take(3)];
        return new(frames.FirstOrDefault(), frames.Length < 2 ? null : Math.Max(frames[1].TimeUs - frames[0].TimeUs, frames[^1].TimeUs - frames[^2].TimeUs));
    }
}
