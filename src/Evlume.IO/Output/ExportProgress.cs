namespace Evlume.IO.Output;

/// <summary>How far an export has come; at its end, what it made.</summary>
/// <param name="Images">How many have been written.</param>
/// <param name="FirstUs">The first one's time.</param>
/// <param name="LastUs">The latest one's time.</param>
/// <param name="Events">How many have been read.</param>
/// <param name="ShareRead">The share of the recording read, when its reader can tell.</param>
internal readonly record struct ExportProgress(long Images, long FirstUs, long LastUs, long Events, double? ShareRead)
{
    private double? FirstShareRead { get; init; }

    /// <summary>The seconds of the recording that the images span.</summary>
    public double Seconds => (LastUs - FirstUs) / 1e6;

    public ExportProgress After(OutputImage image) =>
        new(Images + 1, Images == 0 ? image.TimeUs : FirstUs, image.TimeUs, image.EventsRead, image.Progress)
        {
            FirstShareRead = FirstShareRead ?? image.Progress,
        };

    /// <summary>The share of the work done, from 0 to 1; null when nothing tells.</summary>
    public double? ShareDone(OutputTimes times)
    {
        long? endUs = times.Listed is [.., var last] ? Math.Min(last, times.EndUs ?? last) : times.EndUs;
        double? byTime = endUs > FirstUs ? (double)(LastUs - FirstUs) / (endUs - FirstUs) : null;
        double? byReading = FirstShareRead < 1 ? (ShareRead - FirstShareRead) / (1 - FirstShareRead) : null;
        // An end that was asked for may lie past the recording's own.
        return times.Listed is null && (byTime is null || byReading > byTime) ? byReading : byTime;
    }
}
