namespace Evlume.IO.Detection;

/// <summary>A stored recording, which this one takes over, with parts that come from elsewhere.</summary>
internal sealed class AmendedRecording(RawRecording inner) : RawRecording
{
    public string? NewFormat { get; init; }

    public (int Width, int Height)? NewSize { get; init; }

    public BayerPattern? NewBayer { get; init; }

    public Func<long, IEnumerable<Frame>>? Frames { get; init; }

    public Func<IEnumerable<Trigger>>? Triggers { get; init; }

    public override string Format => NewFormat ?? inner.Format;

    public override (int Width, int Height)? Size => NewSize ?? inner.Size;

    public override BayerPattern Bayer => NewBayer ?? inner.Bayer;

    public override CameraProfile Stated => inner.Stated;

    public override ResponseCurve? Response => inner.Response;

    public override bool ShowsTimeJumps => inner.ShowsTimeJumps;

    public override IEventReader ReadEvents(long fromUs) => inner.ReadEvents(fromUs);

    public override IEnumerable<Frame> ReadFrames(long fromUs) => (Frames ?? inner.ReadFrames)(fromUs);

    public override IEnumerable<Trigger> ReadTriggers() => (Triggers ?? inner.ReadTriggers)();

    public override void Dispose()
    {
        inner.Dispose();
        base.Dispose();
    }
}
