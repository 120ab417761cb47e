namespace Evlume.Lab.Simulation;

/// <summary>The light on a sensor over time, from time 0. It is linear, and 1 is white at the first frame's exposure.</summary>
/// <param name="width">Columns.</param>
/// <param name="height">Rows.</param>
/// <param name="channels">1 for grey, 3 for RGB.</param>
/// <param name="durationUs">How long the scene lasts.</param>
internal abstract class Scene(int width, int height, int channels, long durationUs)
{
    public int Width => width;

    public int Height => height;

    public int Channels => channels;

    public long DurationUs => durationUs;

    /// <summary>The longest time over which the scene changes about linearly.</summary>
    public virtual long StepUs => 1000;

    /// <summary>Starts an independent cursor.</summary>
    public abstract ISceneCursor Open();

    /// <summary>The longest step, up to a millisecond, in which nothing moves by more than half a pixel.</summary>
    protected static long StepForSpeed(double pixelsPerSecond) => (long)Math.Clamp(0.5e6 / Math.Abs(pixelsPerSecond), 20, 1000);
}

/// <summary>Looks at a scene at one time after another. Going forward is cheap; going back may start the source again.</summary>
internal interface ISceneCursor : IDisposable
{
    void MoveTo(long timeUs);

    /// <summary>One row of each channel, one after the other. Several threads may read at once between moves.</summary>
    void ReadRow(int y, Span<float> planes);
}
