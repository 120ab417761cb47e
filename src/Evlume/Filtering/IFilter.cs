using Evlume.Motion;
using Evlume.Planes;
using Evlume.Streaming;
using Evlume.Threading;

namespace Evlume.Filtering;

/// <summary>The shape of every method: keyframes go in, with the events up to each, and images come out at any time.</summary>
internal interface IFilter
{
    /// <summary>Images earlier than this can be rendered without another keyframe.</summary>
    long ReadyUntilUs { get; }

    /// <summary>The events up to this time will not be read again.</summary>
    long DoneThroughUs { get; }

    /// <summary>Takes the next keyframe. No image earlier than <see cref="ReadyUntilUs"/> is asked for afterwards.</summary>
    void Push(Keyframe key);

    /// <summary>Says that the last keyframe has been pushed. Everything before it is then ready.</summary>
    void Finish()
    {
    }

    /// <summary>
    /// The linear intensity, and its standard deviation if asked for, at a time no earlier than the last one rendered.
    /// Rendering has no effect on later images.
    /// </summary>
    void Render(long timeUs, Plane intensity, Plane? deviation);

    /// <summary>The motion across the keyframe interval of the last image rendered, if the method knows it.</summary>
    Flow? Flow => null;
}

/// <summary>What a filter of one layer works with.</summary>
internal sealed record FilterContext(
    SensorLayout Layout, int Layer, Camera Camera, FrameSensor Frames, EventStore Events,
    Workers Workers, ReconstructionOptions Options)
{
    public EventCursor NewCursor() => new(Events, Layout, Layer);

    public void ReadFrame(Keyframe key, int y, FrameRow into) => Frames.Read(key, Layout, Layer, y, into);

    public void ForBands(Action<int> body) => Workers.For(Layout.Bands, body);

    public void ForRows(Action<int, int> body) => Workers.ForRows(Layout.Width, Layout.Height, body);
}

internal static class Clock
{
    /// <summary>A difference of times in seconds. Floats never hold the times themselves.</summary>
    public static float Seconds(long microseconds) => microseconds * 1e-6f;
}
