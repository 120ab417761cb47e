namespace Evlume.Lab.ArtificialHdr;

/// <summary>
/// The paper's artificial HDR test: a well-exposed recording as a worse frame camera would have made it. The events and
/// triggers pass through.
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
            table ??= [.. Enumerable.Range(0, frame.FullScale + 1)
                .Select(sample => (ushort)Math.Round(frame.FullScale * Degrade((double)sample / frame.FullScale)))];
            yield return new(frame.Width, frame.Height, frame.Channels, frame.FullScale, LookUp(frame.Samples.Span, table))
            {
                TimeUs = frame.TimeUs,
                ExposureUs = frame.ExposureUs,
            };
        }
    }

    public IEnumerable<Trigger> ReadTriggers() => original.ReadTriggers();

    public void Dispose()
    {
    }

    private double Degrade(double level) =>
        Math.Clamp(response is null ? level : response.Level(OriginalResponse.Irradiance(level)), clipLow, clipHigh);

    private static ushort[] LookUp(ReadOnlySpan<ushort> samples, ushort[] table)
    {
        var values = new ushort[samples.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = table[Math.Min(samples[i], table.Length - 1)];
        return values;
    }
}
