using System.Runtime.InteropServices;

namespace Evlume.Rigs;

/// <summary>The light on a pixel, in any unit: after its latest event, and averaged over each of two exposures.</summary>
internal readonly record struct PixelLight(float Now, float InFirst, float InSecond);

/// <summary>The events round a pair of frames, from which the change between those frames can be predicted at any lag.</summary>
internal sealed class EventWindow(FrameTiming first, FrameTiming second)
{
    /// <summary>The greatest lag that is searched for, either way.</summary>
    public const int GreatestLagUs = 60_000;

    private const int LongestLeadUs = 20_000, MarginUs = GreatestLagUs + 2 * LongestLeadUs;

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

    /// <summary>Works out what the events say that each frame saw: the double integral.</summary>
    /// <param name="lagUs">How much later than the frames the events show a change.</param>
    /// <param name="steps">The change in log intensity that an OFF and an ON event stand for.</param>
    /// <param name="pixels">Receives the light on each pixel.</param>
    public void Integrate(double lagUs, (double Off, double On) steps, Span<PixelLight> pixels)
    {
        var (firstEnd, firstRate) = Ramp(first, lagUs);
        var (secondEnd, secondRate) = Ramp(second, lagUs);
        ReadOnlySpan<float> growth = [(float)double.ExpM1(steps.Off), (float)double.ExpM1(steps.On)];
        pixels.Fill(new(1, 1, 1));

        // Centring has left the events of different pixels out of order, by no more than the longest lead.
        float start = firstEnd - 1 / firstRate;
        int from = IndexOf(start - LongestLeadUs), to = Math.Max(from, IndexOf(secondEnd + LongestLeadUs));
        foreach (long e in CollectionsMarshal.AsSpan(_events)[from..to])
        {
            // An event shows in a frame by the share of the exposure that is still to come.
            ref var pixel = ref pixels[(int)e >> 1];
            float time = e >> 32, rise = pixel.Now * growth[(int)e & 1];
            pixel = new(
                pixel.Now + rise,
                pixel.InFirst + rise * Math.Clamp((firstEnd - time) * firstRate, 0, 1),
                pixel.InSecond + rise * Math.Clamp((secondEnd - time) * secondRate, 0, 1));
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
