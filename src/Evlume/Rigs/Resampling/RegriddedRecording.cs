namespace Evlume.Rigs;

/// <summary>A recording with its frames, or its events, redrawn on the other camera's grid. It owns the original.</summary>
internal sealed class RegriddedRecording(IRecording original, RecordingInfo info, FrameResampler? frames, EventResampler? events)
    : IRecording
{
    public RecordingInfo Info => info;

    public IEventReader ReadEvents(long fromUs = long.MinValue) =>
        events is null ? original.ReadEvents(fromUs) : events.Resample(original.ReadEvents(fromUs));

    public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue) =>
        frames is null ? original.ReadFrames(fromUs) : original.ReadFrames(fromUs).Select(frames.Resample);

    public IEnumerable<Trigger> ReadTriggers() => original.ReadTriggers();

    public void Dispose() => original.Dispose();
}
