using Evlume.IO.Text;

namespace Evlume.IO.Normalising;

/// <summary>Brings stored frames into strictly rising time, looking one frame ahead.</summary>
internal static class OrderedFrames
{
    // More frames than this in a row that belong earlier are a fault of the clock, and not of a frame.
    private const int MostMisplaced = 3;

    public static IEnumerable<Frame> Of(IEnumerable<Frame> stored, ResetFollower clock, string name, Action<string>? notify)
    {
        Frame? held = null;
        long? handedUs = null;
        int misplaced = 0;
        foreach (var next in stored)
        {
            long timeUs = clock.Next(next.TimeUs);
            var frame = timeUs == next.TimeUs ? next : next with { TimeUs = timeUs };
            if (held is null)
            {
                held = frame;
                continue;
            }
            if (Kind(frame) != Kind(held))
            {
                throw new EvlumeException($"{name}: the frame at {TimeUnits.Seconds(timeUs)} s is {Describe(frame)}, "
                    + $"but those before are {Describe(held)}. Make them all alike.");
            }
            if (timeUs <= handedUs || timeUs == held.TimeUs)
            {
                if (timeUs < handedUs && ++misplaced > MostMisplaced)
                {
                    throw new EvlumeException($"{name}: the frames' time jumps from {TimeUnits.Seconds(held.TimeUs)} s back to about "
                        + $"{TimeUnits.Seconds(timeUs)} s, but the events' does not. Pass the frames with --frames and --frame-times.");
                }
                notify?.Invoke($"{name}: some frames repeat a time or come too late for it, and are left out.");
                continue;
            }
            if (timeUs > held.TimeUs)
                (held, frame) = (frame, held);
            else
                notify?.Invoke($"{name}: some frames are out of time order, and are put in their place.");
            (handedUs, misplaced) = (frame.TimeUs, 0);
            yield return frame;
        }
        if (held is not null)
            yield return held;
    }

    /// <summary>A frame's size and kind in words, such as "346x260 grey, 8 bits".</summary>
    public static string Describe(Frame frame) =>
        $"{frame.Width}x{frame.Height} {(frame.Channels == 1 ? "grey" : "RGB")}, {int.Log2(frame.FullScale) + 1} bits";

    private static (int, int, int, int) Kind(Frame frame) => (frame.Width, frame.Height, frame.Channels, frame.FullScale);
}
