namespace Evlume.IO.Detection;

/// <summary>
/// A recording as its format stores it, in microseconds with wraps undone and the origin at the top left. Order, clock
/// resets, events outside the sensor and a missing size are left to the normaliser. Each read is an independent cursor.
/// </summary>
internal abstract class RawRecording : IDisposable
{
    /// <summary>The format's name, as <c>evlume info</c> prints it.</summary>
    public abstract string Format { get; }

    /// <summary>The event sensor's size, if the file gives it.</summary>
    public abstract (int Width, int Height)? Size { get; }

    public virtual BayerPattern Bayer => BayerPattern.None;

    /// <summary>Camera parameters that the file states.</summary>
    public virtual CameraProfile Stated => new();

    public virtual ResponseCurve? Response => null;

    /// <summary>True when an index or a glance at the file shows that time runs back somewhere, so that it needs a survey.</summary>
    public virtual bool ShowsTimeJumps => false;

    /// <summary>The events in stored order. A format that can seek may leave out those before <paramref name="fromUs"/>.</summary>
    public abstract IEventReader ReadEvents(long fromUs);

    /// <summary>The frames in stored order. Those before <paramref name="fromUs"/> may be left out, and need not be decoded.</summary>
    public virtual IEnumerable<Frame> ReadFrames(long fromUs) => [];

    public virtual IEnumerable<Trigger> ReadTriggers() => [];

    public virtual void Dispose()
    {
    }
}
