using System.Runtime.InteropServices;

namespace Evlume.Rigs;

/// <summary>The events round a pair of frames, from which the change between those frames can be predicted at any lag.</summary>
internal sealed class EventWindow(FrameTiming first, FrameTiming second)
{
    /// <summary>The greatest lag that is searched for, either way.</summary>
    public const int GreatestLagUs = 60_000;

    private const int LongestLeadUs = 10_000, MarginUs = GreatestLagUs + 3 * LongestLeadUs;

    // Microseconds from StartUs in the high half, pixel index and polarity in the low: the order of the numbers is that of time.
    private readonly List<long> _events = [];

    public long StartUs { get; } = first.TimeUs - (first.LengthUs ?? 0) / 2 - MarginUs;

    public long EndUs { get; } = second.TimeUs + (second.LengthUs ?? 0) / 2 + MarginUs;

    public long MiddleUs => first.TimeUs + (second.TimeUs - first.TimeUs) / 2;

    /// <summary>Keeps those of the next events that fall in the window.</summary>
    public void Add(ReadOnlySpan<Event> events, int width)
    {
        foreach (var e in events[events.CountBefore(StartUs)..events.CountBefore(EndUs)])
            _events.Add((e.TimeUs - StartUs) << 32 | (uint)((e.Y * width + e.X) << 1 | (e.IsOn ? 1 : 0)));
    }

    /// <summary>Moves each event back to when the light was half-way through its step. Call it once, after the last event.</summary>
    /// <remarks>
    /// An event fires when its step is complete, so a plain count trails the light by half the time between events, and would
    /// put the clock out by as much.
    /// </remarks>
    public void CentreSteps(int pixels)
    {
        var events = CollectionsMarshal.AsSpan(_events);
        var (lastIndex, lastGap) = (new int[pixels], new int[pixels]);
        Array.Fill(lastIndex, -1);
        for (int i = 0; i < events.Length; i++)
        {
            int pixel = (int)events[i] >> 1, previous = lastIndex[pixel], gap = 2 * LongestLeadUs;
            if (previous >= 0)
            {
                // The first event of a run has no gap before it that tells the pace, so the shorter of the two gaps is used.
                gap = (int)Math.Min(gap, (events[i] >> 32) - (events[previous] >> 32));
                events[previous] -= (long)(Math.Min(gap, lastGap[pixel]) / 2) << 32;
            }
            (lastIndex[pixel], lastGap[pixel]) = (i, gap);
        }
        for (int pixel = 0; pixel < pixels; pixel++)
        {
            if (lastIndex[pixel] >= 0)
                events[lastIndex[pixel]] -= (long)(lastGap[pixel] / 2) << 32;
        }
    }

    /// <summary>Adds up the change that the events predict from the first frame to the second, in events a pixel.</summary>
    /// <param name="lagUs">How much later than the frames the events show a change.</param>
    /// <param name="sums">One value a pixel.</param>
    public void Sum(double lagUs, Span<float> sums)
    {
        // An event shows in a frame by the share of the exposure that is still to come.
        var (firstEnd, firstRate) = Ramp(first, lagUs);
        var (secondEnd, secondRate) = Ramp(second, lagUs);
        var events = CollectionsMarshal.AsSpan(_events);

        // Centring has left the events out of order by no more than the longest lead.
        int from = IndexOf(firstEnd - 1 / firstRate - LongestLeadUs), to = Math.Max(from, IndexOf(secondEnd + LongestLeadUs));
        foreach (long e in events[from..to])
        {
            float time = e >> 32;
            float weight = Math.Clamp((secondEnd - time) * secondRate, 0, 1) - Math.Clamp((firstEnd - time) * firstRate, 0, 1);
            sums[(int)e >> 1] += weight * (((int)e & 1) * 2 - 1);
        }
    }

    private (float EndUs, float PerUs) Ramp(FrameTiming frame, double lagUs)
    {
        long lengthUs = Math.Max(1, frame.LengthUs ?? 0);
        return ((float)(frame.TimeUs - StartUs + lengthUs / 2.0 + lagUs), 1f / lengthUs);
    }

    private int IndexOf(float timeUs)
    {
        int found = _events.BinarySearch((long)timeUs << 32);
        return found >= 0 ? found : ~found;
    }
}
