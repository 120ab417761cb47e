using Evlume.IO.Detection;
using Evlume.IO.Tables;

namespace Evlume.IO.Binary;

/// <summary>A recording whose events are a table of numbers, as in HDF5 and MAT files.</summary>
internal sealed class ArrayRecording(string format, TableEvents events, (int Width, int Height)? size) : RawRecording
{
    public override string Format => format;

    public override (int Width, int Height)? Size => size;

    /// <summary>Streams the frames from about a time on.</summary>
    public Func<long, IEnumerable<Frame>>? Frames { get; init; }

    public Func<IEnumerable<Trigger>>? Triggers { get; init; }

    public (BayerPattern Bayer, CameraProfile Stated, ResponseCurve? Response) Camera { get; init; } =
        (BayerPattern.None, new(), null);

    public override BayerPattern Bayer => Camera.Bayer;

    public override CameraProfile Stated => Camera.Stated;

    public override ResponseCurve? Response => Camera.Response;

    public override bool ShowsTimeJumps => events.ShowsTimeJumps;

    public override IEventReader ReadEvents(long fromUs) => events.Read(fromUs);

    public override IEnumerable<Frame> ReadFrames(long fromUs) => Frames?.Invoke(fromUs) ?? [];

    public override IEnumerable<Trigger> ReadTriggers() => Triggers?.Invoke() ?? [];
}
