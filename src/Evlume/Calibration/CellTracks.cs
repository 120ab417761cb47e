using System.Runtime.CompilerServices;
using Evlume.Filtering.Smoothing;
using Evlume.Planes;

namespace Evlume.Calibration;

/// <summary>
/// Each cell's mean ON and OFF count over time, on a grid, so that any lag and exposure can be tried cheaply. As in the
/// smoother, a pixel's light ramps up to each event and runs on a little after it; without that the events seem late.
/// </summary>
internal sealed class CellTracks
{
    private const int MostSteps = 384, Polarities = 2;
    private const long FinestStepUs = 2000;

    // Calibration sees all its events at once, so its ramps may be longer than the smoother's.
    private const double LongestRampUs = 40_000, RampPerNextGap = 1.5;

    // OFF and ON. A row for each step of time, a column for each cell.
    private readonly Plane[] _counts, _lost;
    private readonly long _startUs, _stepUs;

    /// <param name="census">The events.</param>
    /// <param name="cells">How many cells it kept events of.</param>
    /// <param name="hotPixels">Left out.</param>
    /// <param name="refractoryUs">When null, just under the shortest gaps between a pixel's events.</param>
    public CellTracks(EventCensus census, int cells, IEnumerable<Pixel> hotPixels, long? refractoryUs)
    {
        _stepUs = Math.Max(FinestStepUs, (census.LastUs - census.FirstUs) / MostSteps + 1);
        _startUs = census.FirstUs - 2 * _stepUs;
        int steps = (int)((census.LastUs - _startUs) / _stepUs) + 3;
        (_counts, _lost) = ([new(cells, steps), new(cells, steps)], [new(cells, steps), new(cells, steps)]);
        var pixels = ByPixel(census, cells, hotPixels);
        RefractoryUs = refractoryUs ?? ShortestGapUs(pixels);
        for (int pixel = 0; pixel < pixels.Length; pixel++)
        {
            if (pixels[pixel] is { } events)
                AddPixel(pixel / CellFrames.CellPixels, events);
        }
        foreach (var plane in _counts.Concat(_lost))
            Accumulate(plane);
    }

    public long RefractoryUs { get; }

    /// <summary>The counts at a time on the events' clock, with a share of what the dead time hides added.</summary>
    public void Read(double timeUs, float loss, Row on, Row off)
    {
        double position = Math.Clamp((timeUs - _startUs) / _stepUs, 0, _counts[0].Height - 1);
        int step = (int)position;
        Wide share = (float)(position - step), lostShare = loss;
        for (int polarity = 0; polarity < Polarities; polarity++)
        {
            Row before = _counts[polarity][step], after = _counts[polarity][step + 1], into = polarity == 1 ? on : off;
            Row lostBefore = _lost[polarity][step], lostAfter = _lost[polarity][step + 1];
            for (int x = 0, cells = _counts[0].Width; x < cells; x += Wide.Count)
                into[x] = Wide.Lerp(before[x] + lostShare * lostBefore[x], after[x] + lostShare * lostAfter[x], share);
        }
    }

    private static List<Event>?[] ByPixel(EventCensus census, int cells, IEnumerable<Pixel> hotPixels)
    {
        var pixels = new List<Event>?[cells * CellFrames.CellPixels];
        foreach (var (e, cell) in census.Kept)
            (pixels[cell * CellFrames.CellPixels + (e.Y & 1) * 2 + (e.X & 1)] ??= []).Add(e);
        HashSet<int> hot = [.. hotPixels.Select(pixel => pixel.Y << 16 | pixel.X)];
        return [.. pixels.Select(events => events is [var first, ..] && !hot.Contains(first.Y << 16 | first.X) ? events : null)];
    }

    /// <summary>Goes by the gaps between events of one sign, and passes over the very shortest, which are noise.</summary>
    private static long ShortestGapUs(List<Event>?[] pixels)
    {
        const int LongestUs = 5000;
        var gaps = new int[LongestUs + 1];
        int total = 0;
        foreach (var events in pixels)
        {
            for (int i = 1; i < events?.Count; i++)
            {
                if (events[i].IsOn != events[i - 1].IsOn)
                    continue;
                gaps[Math.Min(events[i].TimeUs - events[i - 1].TimeUs, LongestUs)]++;
                total++;
            }
        }
        int gapUs = 0;
        for (int passed = gaps[0]; passed < 0.002 * total;)
            passed += gaps[++gapUs];
        return (long)(0.9 * gapUs);
    }

    /// <summary>Each ramp becomes a step at its middle.</summary>
    private void AddPixel(int cell, List<Event> events)
    {
        var deadTime = new DeadTime(RefractoryUs * 1e-6f, 1);
        double leadUs = double.PositiveInfinity;
        for (int i = 0; i < events.Count; i++)
        {
            var e = events[i];
            double before = i > 0 ? e.TimeUs - events[i - 1].TimeUs : 1e6;
            double after = i + 1 < events.Count ? events[i + 1].TimeUs - e.TimeUs : LongestRampUs;
            double stepUs = e.TimeUs - Math.Min(Math.Min(before, RampPerNextGap * after), LongestRampUs) / 2;
            Add(_counts, cell, e.IsOn, stepUs, 1);
            Add(_lost, cell, e.IsOn, stepUs, deadTime.Lost((float)(before * 1e-6)));
            if (leadUs < stepUs)
            {
                Add(_counts, cell, events[i - 1].IsOn, leadUs, EventTrack.Lead);
                Add(_counts, cell, events[i - 1].IsOn, stepUs, -EventTrack.Lead);
            }
            leadUs = e.TimeUs + Math.Min(before, LongestRampUs) / 2;
        }
        Add(_counts, cell, events[^1].IsOn, leadUs, EventTrack.Lead);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(Plane[] planes, int cell, bool isOn, double timeUs, float count) =>
        planes[isOn ? 1 : 0][(int)Math.Ceiling((timeUs - _startUs) / _stepUs)].At(cell) += count / CellFrames.CellPixels;

    private static void Accumulate(Plane counts)
    {
        for (int step = 1; step < counts.Height; step++)
        {
            Row before = counts[step - 1], now = counts[step];
            for (int x = 0; x < counts.Width; x += Wide.Count)
                now[x] += before[x];
        }
    }
}
