namespace Evlume.Lab.ArtificialHdr;

/// <summary>
/// The paper's artificial HDR test: a well-exposed recording as a worse frame camera would have made it. The events and
/// triggers pass through, and the original frames become the reference.
/// </summary>
/// <param name="original">Stays the caller's to dispose.</param>
/// <param name="clipLow">The least frame value, as a share of full scale.</param>
/// <param name="clipHigh">The greatest frame value, as a share of full scale.</param>
/// <param name="response">A response to film through, before the clipping; null keeps the recording's own.</param>
internal sealed class DegradedRecording(IRecording original, double clipLow, double clipHigh, ResponseCurve? response) : IRecording
{
    /// <summary>The original's, less what is no longer true of the frames.</summary>
    public RecordingInfo Info { get; } = original.Info with
    {
        Stated = original.Info.Stated with { ClipLow = null, ClipHigh = null },
        Response = response is null ? original.Info.Response : null,
    };

    private ResponseCurve OriginalResponse => original.Info.Response ?? ResponseCurve.Linear;

    public IEventReader ReadEvents(long fromUs = long.MinValue) => original.ReadEvents(fromUs);

    public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue)
    {
        ushort[]? table = null;
        foreach (var frame in original.ReadFrames(fromUs))
        {
            table ??= Tabulate(frame.FullScale, level => (ushort)Math.Round(frame.FullScale * Degrade(level)));
            yield return new(frame.Width, frame.Height, frame.Channels, frame.FullScale, LookUp(frame, table))
            {
                TimeUs = frame.TimeUs,
                ExposureUs = frame.ExposureUs,
            };
        }
    }

    public IEnumerable<Trigger> ReadTriggers() => original.ReadTriggers();

    /// <summary>The original frames in a reconstruction's unit: linear, with 1 as white at the first frame's exposure.</summary>
    public IEnumerable<(long TimeUs, Raster Image)> ReadReference()
    {
        Frame? first = null;
        foreach (var frame in original.ReadFrames())
        {
            first ??= frame;
            double scale = first.ExposureUs > 0 && frame.ExposureUs > 0 ? (double)first.ExposureUs.Value / frame.ExposureUs.Value : 1;
            float[] table = Tabulate(frame.FullScale, level => (float)(scale * OriginalResponse.Irradiance(level)));
            yield return (frame.TimeUs, new(frame.Width, frame.Height, frame.Channels, LookUp(frame, table)));
        }
    }

    public void Dispose()
    {
    }

    private double Degrade(double level) =>
        Math.Clamp(response is null ? level : response.Level(OriginalResponse.Irradiance(level)), clipLow, clipHigh);

    private static T[] Tabulate<T>(int fullScale, Func<double, T> ofLevel) =>
        [.. Enumerable.Range(0, fullScale + 1).Select(sample => ofLevel((double)sample / fullScale))];

    private static T[] LookUp<T>(Frame frame, T[] table)
    {
        var samples = frame.Samples.Span;
        var values = new T[samples.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = table[Math.Min(samples[i], table.Length - 1)];
        return values;
    }
}
