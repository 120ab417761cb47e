namespace Evlume.Streaming;

/// <summary>
/// A stop on the filters' way through a recording: a frame, or a blank that bounds the work where frames are absent.
/// Each begins after the one before has ended.
/// </summary>
/// <param name="StartUs">The start of the exposure.</param>
/// <param name="TimeUs">Its middle.</param>
/// <param name="EndUs">Its end.</param>
/// <param name="Frame">Null for a blank.</param>
/// <param name="Scale">Turns the frame's irradiance into output units: it undoes changes of exposure and gain.</param>
internal sealed record Keyframe(long StartUs, long TimeUs, long EndUs, Frame? Frame, float Scale)
{
    public static Keyframe Blank(long timeUs) => new(timeUs, timeUs, timeUs, null, 1);
}
