using Evlume.Planes;

namespace Evlume.Calibration;

/// <summary>
/// Each cell's mean ON and OFF count over time, on a grid, so that any lag and exposure can be tried cheaply. As in the
/// smoother, a pixel is taken to lie part of a threshold beyond its last event.
/// </summary>
internal sealed class CellTracks
{
    private const int MostSteps = 384;
    private const long FinestStepUs = 1000;

    // A row for each step of time, a column for each cell.
    private readonly Plane _on, _off;
    private readonly long _startUs, _stepUs;

    public CellTracks(EventCensus census, int cells, IEnumerable<Pixel> hotPixels)
    {
        _stepUs = Math.Max(FinestStepUs, (census.LastUs - census.FirstUs) / MostSteps + 1);
        _startUs = census.FirstUs - 2 * _stepUs;
        int steps = (int)((census.LastUs - _startUs) / _stepUs) + 3;
        (_on, _off) = (new(cells, steps), new(cells, steps));
        foreach (var (cell, events) in ByPixel(census, cells, hotPixels))
            AddPixel(cell, events);
        Accumulate(_on);
        Accumulate(_off);
    }

    /// <summary>The counts at a time on the events' clock.</summary>
    public void Read(double timeUs, Row on, Row off)
    {
        double position = Math.Clamp((timeUs - _startUs) / _stepUs, 0, _on.Height - 1);
        int step = (int)position;
        Wide share = (float)(position - step);
        Row onBefore = _on[step], onAfter = _on[step + 1], offBefore = _off[step], offAfter = _off[step + 1];
        for (int x = 0; x < _on.Width; x += Wide.Count)
        {
            on[x] = Wide.Lerp(onBefore[x], onAfter[x], share);
            off[x] = Wide.Lerp(offBefore[x], offAfter[x], share);
        }
    }

    private static IEnumerable<(int Cell, List<Event> Events)> ByPixel(EventCensus census, int cells, IEnumerable<Pixel> hotPixels)
    {
        var pixels = new List<Event>?[cells * CellFrames.CellPixels];
        foreach (var (e, cell) in census.Kept)
            (pixels[cell * CellFrames.CellPixels + (e.Y & 1) * 2 + (e.X & 1)] ??= []).Add(e);
        HashSet<int> hot = [.. hotPixels.Select(pixel => pixel.Y << 16 | pixel.X)];
        for (int pixel = 0; pixel < pixels.Length; pixel++)
        {
            if (pixels[pixel] is [var first, ..] events && !hot.Contains(first.Y << 16 | first.X))
                yield return (pixel / CellFrames.CellPixels, events);
        }
    }

    /// <summary>The smoother's ramps, each as a step at its middle.</summary>
    private void AddPixel(int cell, List<Event> events)
    {
        double leadUs = double.PositiveInfinity, longest = T.CalLongest * 1e6;
        for (int i = 0; i < events.Count; i++)
        {
            var e = events[i];
            double before = i > 0 ? e.TimeUs - events[i - 1].TimeUs : longest, after = i + 1 < events.Count ? events[i + 1].TimeUs - e.TimeUs : longest;
            double stepUs = e.TimeUs - Math.Min(Math.Min(before, T.CalPace * after), longest) / 2;
            Add(cell, e.IsOn, stepUs, 1);
            if (leadUs < stepUs)
            {
                Add(cell, events[i - 1].IsOn, leadUs, T.CalLead);
                Add(cell, events[i - 1].IsOn, stepUs, -T.CalLead);
            }
            leadUs = e.TimeUs + Math.Min(before, longest) / 2;
        }
        Add(cell, events[^1].IsOn, leadUs, T.CalLead);
    }

    private void Add(int cell, bool isOn, double timeUs, float count) =>
        (isOn ? _on : _off)[(int)Math.Ceiling((timeUs - _startUs) / _stepUs)].At(cell) += count / CellFrames.CellPixels;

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
