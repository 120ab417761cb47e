using System.Numerics.Tensors;

namespace Evlume.Rigs;

/// <summary>When each frame was taken, and how much the picture changed from one to the next.</summary>
/// <param name="Timings">One a frame.</param>
/// <param name="Changes">The mean change in log intensity from each frame to the next: one fewer.</param>
internal sealed record FrameActivity(FrameTiming[] Timings, double[] Changes)
{
    private const int ColumnsSampled = 200;

    /// <summary>The usual time from one frame to the next.</summary>
    public long PeriodUs => Timings.Zip(Timings.Skip(1), (earlier, later) => later.TimeUs - earlier.TimeUs).Median();

    /// <summary>True when no frame's time differs from another reading's by much of an interval.</summary>
    public bool HasTimesLike(FrameActivity other) =>
        Timings.Zip(other.Timings).Max(pair => Math.Abs(pair.First.TimeUs - pair.Second.TimeUs)) < PeriodUs / 4;

    /// <summary>Reads the frames through.</summary>
    public static FrameActivity Measure(IRecording recording, ResponseCurve? response, CancellationToken cancellation)
    {
        List<FrameTiming> timings = [];
        List<double> changes = [];
        float[]? previous = null;
        foreach (var frame in recording.ReadFrames())
        {
            cancellation.ThrowIfCancellationRequested();
            timings.Add(new(frame.TimeUs, frame.ExposureUs));
            float[] current = LogIntensity.Of(frame, response, step: Math.Max(1, frame.Width / ColumnsSampled));
            if (previous is not null)
            {
                // What all pixels share is a change of exposure or gain, which the events do not see.
                TensorPrimitives.Subtract(current, previous, previous);
                TensorPrimitives.Subtract(previous, previous.Median(), previous);
                changes.Add(TensorPrimitives.SumOfMagnitudes(previous) / previous.Length);
            }
            previous = current;
        }
        return timings.Count >= 3
            ? new([.. timings], [.. changes])
            : throw new EvlumeException($"{recording.Info.Name} has {timings.Count} frames: synchronising needs at least 3.");
    }
}
