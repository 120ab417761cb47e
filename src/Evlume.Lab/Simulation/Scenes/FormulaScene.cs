namespace Evlume.Lab.Simulation;

/// <summary>A grey scene given by a function of column, row and seconds. Handy and exact, but not fast.</summary>
internal sealed class FormulaScene(int width, int height, long durationUs, Func<int, int, double, double> intensity)
    : ComputedScene(width, height, 1, durationUs)
{
    protected override void RenderRow(double seconds, int y, Span<float> planes)
    {
        for (int x = 0; x < Width; x++)
            planes[x] = (float)intensity(x, y, seconds);
    }
}
