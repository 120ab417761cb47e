using Evlume.Motion;
using Evlume.Planes;
using Evlume.Streaming;

namespace Evlume.Filtering.Smoothing;

/// <summary>A belief about an image: each pixel's log intensity and its variance.</summary>
internal sealed class Belief(SensorLayout layout)
{
    public Plane Level { get; } = layout.NewPlane();

    public Plane Variance { get; } = layout.NewPlane();

    /// <summary>Makes a row ready to be warped.</summary>
    public void ExtendEdges(int y)
    {
        Level[y].ExtendEdges(Level.Width);
        Variance[y].ExtendEdges(Level.Width);
    }
}

/// <summary>What the smoother keeps of the middle of one keyframe, and of the interval that leads up to it.</summary>
internal sealed class Moment(SensorLayout layout, Flow flow)
{
    /// <summary>Planes in a moment, counting a share of the drafts and the flow, for the memory budget.</summary>
    public const int Planes = 9;

    public long TimeUs { get; set; }

    public EventTrust Trust { get; set; }

    /// <summary>From the frames so far; once the moment is final, from the later ones too.</summary>
    public Belief Belief { get; } = new(layout);

    /// <summary>The result of a backward pass that had not seen far enough ahead to be final.</summary>
    public Belief? Draft { get; set; }

    /// <summary>The change of log intensity that the events report since the previous moment.</summary>
    public Plane Change { get; } = layout.NewPlane();

    /// <summary>The variance of that change.</summary>
    public Plane ChangeVariance { get; } = layout.NewPlane();

    /// <summary>How many events it rests on.</summary>
    public Plane Count { get; } = layout.NewPlane();

    /// <summary>The mean of that over about 20x20 pixels.</summary>
    public SmoothField RegionCount { get; } = new(layout.Width, layout.Height, TileMeans.Octaves);

    /// <summary>The least log intensity that the frame allows.</summary>
    public Plane Floor { get; } = layout.NewPlane();

    /// <summary>The greatest.</summary>
    public Plane Ceiling { get; } = layout.NewPlane();

    public Flow Flow { get; } = flow;
}
