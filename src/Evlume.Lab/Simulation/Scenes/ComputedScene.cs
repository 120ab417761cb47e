namespace Evlume.Lab.Simulation;

/// <summary>A scene that can work out any row at any time, and so needs no state.</summary>
internal abstract class ComputedScene(int width, int height, int channels, long durationUs)
    : Scene(width, height, channels, durationUs)
{
    public sealed override ISceneCursor Open() => new Cursor(this);

    /// <summary>Fills one row of each channel, one after the other. Called from several threads at once.</summary>
    protected abstract void RenderRow(double seconds, int y, Span<float> planes);

    private sealed class Cursor(ComputedScene scene) : ISceneCursor
    {
        private double _seconds;

        public void MoveTo(long timeUs) => _seconds = timeUs * 1e-6;

        public void ReadRow(int y, Span<float> planes) => scene.RenderRow(_seconds, y, planes);

        public void Dispose()
        {
        }
    }
}
