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
        HashSet<int> hot = [.. hotPixels.Select(pixel => pixel.Y << 16 | pixel.X)];
        var lastSign = new sbyte[cells * CellFrames.CellPixels];
        foreach (var (e, cell) in census.Kept)
        {
            if (hot.Contains(e.Y << 16 | e.X))
                continue;
            ref sbyte last = ref lastSign[cell * CellFrames.CellPixels + (e.Y & 1) * 2 + (e.X & 1)];
            int step = (int)((e.TimeUs - _startUs) / _stepUs) + 1;
            // The new lead replaces the old one.
            (e.IsOn ? _on : _off)[step].At(cell) += (1 + T.CalLead) / CellFrames.CellPixels;
            if (last != 0)
                (last > 0 ? _on : _off)[step].At(cell) -= T.CalLead / CellFrames.CellPixels;
            last = (sbyte)(e.IsOn ? 1 : -1);
        }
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
