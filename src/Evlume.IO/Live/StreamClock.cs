using Evlume.IO.Normalising;
using Evlume.IO.Text;

namespace Evlume.IO.Live;

/// <summary>
/// Keeps a stream's time going forward. A stream cannot be sorted, so a jump back is taken for a reset of the clock.
/// </summary>
internal sealed class StreamClock(string name, ReadOptions options)
{
    private const long NoticedLatenessUs = 10_000;

    private long _startUs, _latestUs = long.MinValue, _offsetUs, _formerOffsetUs;

    /// <summary>Puts events on the joined clock. One that is a little late gets its predecessor's time.</summary>
    public void Follow(Span<Event> events)
    {
        if (_latestUs == long.MinValue && !events.IsEmpty)
            _startUs = _latestUs = events[0].TimeUs;
        long latestUs = _latestUs, offsetUs = _offsetUs;
        foreach (ref var e in events)
        {
            if (e.TimeUs + offsetUs < latestUs - NoticedLatenessUs)
                offsetUs = StepBack(latestUs, e.TimeUs + offsetUs);
            e = e with { TimeUs = latestUs = Math.Max(latestUs, e.TimeUs + offsetUs) };
        }
        Volatile.Write(ref _latestUs, latestUs);
    }

    /// <summary>Puts a frame on that clock, from any thread. Around a reset, it goes with the side that it lies nearer to.</summary>
    public Frame Follow(Frame frame)
    {
        long behindUs = Volatile.Read(ref _latestUs) - frame.TimeUs, offsetUs = Volatile.Read(ref _offsetUs),
            formerUs = _formerOffsetUs;
        return offsetUs == 0 ? frame
            : frame with
            {
                TimeUs = frame.TimeUs + (Math.Abs(behindUs - formerUs) < Math.Abs(behindUs - offsetUs) ? formerUs
                : offsetUs)
            };
    }

    private long StepBack(long latestUs, long timeUs)
    {
        if (!Stretch.IsJump(_startUs, latestUs, timeUs))
        {
            options.Notify?.Invoke(
                $"{name} sends events out of time order: each counts when it arrives. Save it to a file to have them sorted.");
            return _offsetUs;
        }
        if (options.TimeJumps == TimeJumps.Sort)
        {
            throw new EvlumeException(
                $"The time of {name} jumps back at {TimeUnits.Seconds(latestUs)} s, and a stream cannot be sorted: "
                + "save it to a file first.");
        }
        options.Notify?.Invoke(
            $"The time of {name} jumps back, as after a reset of the camera's clock: the output's times carry on without a jump.");
        (_formerOffsetUs, _startUs) = (_offsetUs, latestUs);
        Volatile.Write(ref _offsetUs, _offsetUs + latestUs - timeUs);
        return _offsetUs;
    }
}
