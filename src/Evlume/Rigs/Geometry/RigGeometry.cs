namespace Evlume.Rigs;

/// <summary>Which frame pixel sees what an event pixel sees: undistort, apply a homography, distort.</summary>
internal sealed class RigGeometry
{
    private readonly Matrix3 _inverse;

    public RigGeometry(GridSize events, GridSize frames, Matrix3 homography, Lens? eventLens = null, Lens? frameLens = null)
    {
        (Events, Frames, EventLens, FrameLens) = (events, frames, eventLens, frameLens);
        (EventDistortion, FrameDistortion) = (new(eventLens), new(frameLens));
        Homography = homography;
        _inverse = homography.Inverse();
    }

    public GridSize Events { get; }

    public GridSize Frames { get; }

    /// <summary>From an undistorted event pixel to its undistorted frame pixel.</summary>
    public Matrix3 Homography { get; }

    public Lens? EventLens { get; }

    public Lens? FrameLens { get; }

    public LensDistortion EventDistortion { get; }

    public LensDistortion FrameDistortion { get; }

    /// <summary>The first guess for cameras of which nothing is known: one centre and one field of view.</summary>
    public static Matrix3 SameView(GridSize events, GridSize frames) =>
        Matrix3.Similarity(events.Centre(), frames.Centre(), (double)frames.Width / events.Width);

    public RigGeometry With(Matrix3 homography) => new(Events, Frames, homography, EventLens, FrameLens);

    public Position ToFrame(Position eventPixel) => FrameDistortion.Distort(Homography.Map(EventDistortion.Undistort(eventPixel)));

    public Position ToEvent(Position framePixel) => EventDistortion.Distort(_inverse.Map(FrameDistortion.Undistort(framePixel)));

    /// <summary>The share of the event sensor that the frames cover.</summary>
    public double Coverage()
    {
        const int Samples = 64;
        var (stepX, stepY) = ((double)Events.Width / Samples, (double)Events.Height / Samples);
        return Enumerable.Range(0, Samples * Samples)
            .Select(i => new Position((i % Samples + 0.5) * stepX - 0.5, (i / Samples + 0.5) * stepY - 0.5))
            .Average(pixel => Frames.Contains(ToFrame(pixel)) ? 1.0 : 0);
    }
}
