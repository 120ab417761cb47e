using System.Numerics.Tensors;

namespace Evlume.Rigs;

/// <summary>
/// How much the change from each frame to the next looks like the events between any two nearby instants, on thumbnails.
/// </summary>
internal sealed class IntervalLikeness
{
    private const int Width = 48;

    // Entry i is the change from frame i to the next, scaled to the size of the event sums.
    private readonly List<float[]> _changes = [];

    // Entry j is the sum of the events from instant j to the next.
    private readonly float[][] _sums;
    private readonly float[] _joined;

    /// <param name="recording">The recording, as stored.</param>
    /// <param name="instantsUs">Rising times on the events' clock.</param>
    /// <param name="geometry">The rig's geometry. An error of a few pixels does no harm.</param>
    /// <param name="photometry">What the frames' values mean.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public IntervalLikeness(
        IRecording recording, long[] instantsUs, RigGeometry geometry, Photometry photometry, CancellationToken cancellation)
    {
        int factor = (geometry.Events.Width + Width - 1) / Width;
        var size = new GridSize((geometry.Events.Width + factor - 1) / factor, (geometry.Events.Height + factor - 1) / factor);
        _joined = new float[size.Width * size.Height];
        _sums = [.. instantsUs.Skip(1).Select(_ => new float[_joined.Length])];
        int interval = 0;
        foreach (var batch in recording.ReadBatches(instantsUs[0]))
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var e in batch.Span[..batch.Span.CountBefore(instantsUs[^1])])
            {
                while (e.TimeUs >= instantsUs[interval + 1])
                    interval++;
                _sums[interval][e.Y / factor * size.Width + e.X / factor] += e.IsOn ? 1 : -1;
            }
        }

        FrameResampler? resampler = null;
        float[]? previous = null;
        foreach (var frame in recording.ReadFrames())
        {
            cancellation.ThrowIfCancellationRequested();
            resampler ??= new(frame, size, at => geometry.ToFrame(Matrix3.Enlarging(factor).Map(at)), photometry);
            float[] current = LogIntensity.Of(resampler.Resample(frame), photometry.Response);
            if (previous is not null)
            {
                TensorPrimitives.Subtract(current, previous, previous);
                TensorPrimitives.Subtract(previous, TensorPrimitives.Average<float>(previous), previous);
                _changes.Add(previous);
            }
            previous = current;
        }
        float gain = _sums.Select(sum => TensorPrimitives.Norm(sum)).Median()
            / (_changes.Select(change => TensorPrimitives.Norm(change)).Median() + 1e-9f);
        _changes.ForEach(change => TensorPrimitives.Multiply(change, gain, change));
    }

    /// <summary>From 0 to 1: how well the change that led to a frame agrees with the events between two instants.</summary>
    /// <remarks>Size counts as well as shape, since in slow motion two intervals look just like one, only stronger.</remarks>
    public double Of(int frame, int fromInstant, int toInstant)
    {
        Array.Clear(_joined);
        for (int interval = fromInstant; interval < toInstant; interval++)
            TensorPrimitives.Add(_joined, _sums[interval], _joined);
        float[] change = _changes[frame - 1];
        return 2 * Math.Abs(TensorPrimitives.Dot(change, _joined))
            / (TensorPrimitives.SumOfSquares(change) + TensorPrimitives.SumOfSquares(_joined) + 1e-9);
    }
}
