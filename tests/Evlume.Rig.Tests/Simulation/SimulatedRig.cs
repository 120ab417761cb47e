using Evlume.Lab.Simulation;

namespace Evlume.Rig.Tests;

/// <summary>An event camera and a frame camera of known geometry and clocks, both from the one simulator.</summary>
internal sealed record SimulatedRig
{
    public GridSize Events { get; init; } = new(128, 96);

    /// <summary>How many times as many columns the frames have.</summary>
    public double Scale { get; init; } = 2;

    /// <summary>The frames' field of view over the events'.</summary>
    public double Field { get; init; } = 1;

    public double Degrees { get; init; }

    /// <summary>Where the frames' centre is from the events', as shares of the width.</summary>
    public (double X, double Y) Shift { get; init; }

    /// <summary>How much the scale changes from the frames' centre to their right edge.</summary>
    public double Keystone { get; init; }

    public Lens? EventLens { get; init; }

    public Wall Wall { get; init; } = Wall.Ordinary;

    public SimulationOptions Camera { get; init; } = SimulationOptions.Vga with { FrameRate = 25, ExposureUs = 6000 };

    public long DurationUs { get; init; } = 800_000;

    /// <summary>What the event camera's clock reads when the frames' reads 0.</summary>
    public long OffsetUs { get; init; }

    /// <summary>How much faster the event camera's clock runs.</summary>
    public double Drift { get; init; }

    public GridSize Frames => new((int)Math.Round(Events.Width * Scale), (int)Math.Round(Events.Height * Scale));

    public RigGeometry Geometry => new(Events, Frames, FrameToWall.Inverse(), EventLens);

    /// <summary>The event camera, whose own frames are those of a perfectly aligned recording.</summary>
    public SimulatedRecording EventCamera => new(Wall.SeenBy(Events, new LensDistortion(EventLens).Undistort, 1, DurationUs), Camera);

    public SimulatedRecording FrameCamera => new(Wall.SeenBy(Frames, FrameToWall.Map, Field / Scale, DurationUs), Camera);

    private Matrix3 FrameToWall =>
        Matrix3.Similarity(
            default, new(Events.Centre().X + Shift.X * Events.Width, Events.Centre().Y + Shift.Y * Events.Width),
                Field / Scale, Degrees * Math.PI / 180)
        * (Matrix3.Identity with { G = 2 * Keystone / Frames.Width })
        * Matrix3.Translation(-Frames.Centre().X, -Frames.Centre().Y);

    public long EventClock(long timeUs) => OffsetUs + (long)Math.Round(timeUs * (1 + Drift));

    public Event[] RecordEvents() =>
        [.. EventCamera.ReadBatches().SelectMany(batch => batch.ToArray()).Select(e => e with { TimeUs = EventClock(e.TimeUs) })];

    public MemoryRecording Record() => new(new(Events.Width, Events.Height), RecordEvents(), [.. FrameCamera.ReadFrames()]);

    /// <summary>The distances, in event pixels, between the true geometry and another, all over what both cameras see.</summary>
    public IEnumerable<double> Errors(RigGeometry found)
    {
        var truth = Geometry;
        return from x in Enumerable.Range(0, 33)
               from y in Enumerable.Range(0, 33)
               let pixel = new Position(x * (Events.Width - 1) / 32.0, y * (Events.Height - 1) / 32.0)
               let seen = truth.ToFrame(pixel)
               where Frames.Contains(seen)
               select found.ToEvent(seen).DistanceTo(pixel);
    }

    public double WorstError(RigGeometry found) => Errors(found).Max();

    /// <summary>The greatest error of a clock over the recording, in microseconds.</summary>
    public long WorstErrorUs(Clock found) =>
        new[] { 0, DurationUs }.Max(timeUs => Math.Abs(found.ToFrames(EventClock(timeUs)) - timeUs));
}
