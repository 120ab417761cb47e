using System.Numerics.Tensors;

namespace Evlume.ToneMapping;

/// <summary>
/// A weighted mean of the readings of the last second. A reading fades in from nothing and out to nothing, so the mean
/// never jumps; and unlike an exponential average it forgets completely, so a run that starts later can equal it exactly.
/// </summary>
internal sealed class RecentAverage(int length)
{
    public const long WindowUs = 1_000_000;

    private readonly Queue<(long TimeUs, float[] Values)> _readings = new();
    private readonly float[] _mean = new float[length];

    /// <summary>Starts a reading, no earlier than the last, for the caller to fill.</summary>
    public Span<float> Add(long timeUs)
    {
        float[]? expired = null;
        while (_readings.TryPeek(out var oldest) && timeUs - oldest.TimeUs >= WindowUs)
            expired = _readings.Dequeue().Values;
        float[] values = expired ?? new float[length];
        _readings.Enqueue((timeUs, values));
        return values;
    }

    public void Clear() => _readings.Clear();

    /// <summary>The mean at a time within the window after the last reading. It is valid until the next call.</summary>
    public ReadOnlySpan<float> At(long timeUs)
    {
        Array.Clear(_mean);
        float total = 0;
        foreach (var reading in _readings)
        {
            // The small constant gives the very first reading a weight.
            float age = Math.Min(1, (float)(timeUs - reading.TimeUs) / WindowUs), weight = (age + 1e-4f) * (1 - age) * (1 - age);
            TensorPrimitives.MultiplyAdd(reading.Values, weight, _mean, _mean);
            total += weight;
        }
        TensorPrimitives.Divide(_mean, total, _mean);
        return _mean;
    }
}
