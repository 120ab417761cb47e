namespace Evlume.IO.Ros;

/// <summary>
/// Gives each frame the exposure that was reported nearest to it in time. The two come on separate topics, in either
/// order, and either can be dropped, so counting them off would not do.
/// </summary>
/// <param name="isStampedAtStart">True to move each frame's time on by half its exposure.</param>
internal sealed class ExposurePairing(bool isStampedAtStart)
{
    private const long FurthestUs = 1_000_000;
    private const int MostWaitingFrames = 8, MostExposures = 256;

    private readonly Queue<(long KeyUs, Frame Frame)> _frames = new();
    private readonly Queue<(long KeyUs, long DurationUs)> _exposures = new();
    private long _latestKeyUs = long.MinValue;

    public void AddFrame(long keyUs, Frame frame) => _frames.Enqueue((keyUs, frame));

    public void AddExposure(long keyUs, long durationUs)
    {
        if (_exposures.Count == MostExposures)
            _exposures.Dequeue();
        _exposures.Enqueue((_latestKeyUs = keyUs, durationUs));
    }

    /// <summary>Takes the frames for which no nearer exposure can still come.</summary>
    public IEnumerable<Frame> TakeSettled(bool isAtEnd)
    {
        while (_frames.Count > 0 && (isAtEnd || _frames.Count > MostWaitingFrames || _frames.Peek().KeyUs <= _latestKeyUs))
        {
            var (keyUs, frame) = _frames.Dequeue();
            long durationUs = _exposures.Reverse().Where(exposure => Math.Abs(exposure.KeyUs - keyUs) <= FurthestUs)
                .DefaultIfEmpty().MinBy(exposure => Math.Abs(exposure.KeyUs - keyUs)).DurationUs;
            yield return durationUs <= 0 ? frame
                : frame with { TimeUs = frame.TimeUs + (isStampedAtStart ? durationUs / 2 : 0), ExposureUs = durationUs };
        }
    }
}
