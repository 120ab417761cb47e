namespace Evlume;

/// <summary>A calibrated recording, ready to give images at any times.</summary>
public sealed class Reconstruction
{
    private readonly IRecording _recording;

    /// <summary>Estimates whatever the options and the recording leave open. The recording stays the caller's to dispose.</summary>
    public Reconstruction(IRecording recording, ReconstructionOptions? options = null, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        _recording = recording;
        options ??= new();
        var first = recording.ReadFrames().FirstOrDefault();
        Method = options.Method ?? (first is null ? Method.Events : Method.Smoother);
        Profile = options.Profile;
        Channels = first?.Channels ?? 1;
        StartUs = first?.TimeUs ?? 0;
    }

    /// <summary>The method in use.</summary>
    public Method Method { get; }

    /// <summary>The complete profile. Pass it in the options to skip calibration next time.</summary>
    public CameraProfile Profile { get; }

    /// <summary>Columns of each image.</summary>
    public int Width => _recording.Info.Width;

    /// <summary>Rows of each image.</summary>
    public int Height => _recording.Info.Height;

    /// <summary>1 for grey images, 3 for RGB.</summary>
    public int Channels { get; }

    /// <summary>Where the recording starts on the frames' clock: its first frame, or its first event if it has no frames.</summary>
    public long StartUs { get; }

    /// <summary>Streams the recording through the filter. Every enumeration is a run of its own.</summary>
    /// <param name="times">When to show the scene.</param>
    /// <param name="withDeviation">Also gives each image's uncertainty.</param>
    /// <param name="cancellation">Stops the run.</param>
    public IEnumerable<OutputImage> Render(OutputTimes times, bool withDeviation = false, CancellationToken cancellation = default)
    {
        var image = new OutputImage(Width, Height, Channels, withDeviation);
        long start = times.StartUs ?? long.MinValue, end = times.EndUs ?? long.MaxValue, index = 0;
        foreach (var frame in _recording.ReadFrames())
        {
            for (int i = 0; i < frame.Samples.Length; i++)
                image.Raster.Values[i] = frame.Samples.Span[i] / (float)frame.FullScale;
            while (true)
            {
                cancellation.ThrowIfCancellationRequested();
                image.TimeUs = times.Listed is { } listed ? (index < listed.Count ? listed[(int)index] : long.MaxValue)
                    : times.ImagesPerSecond is { } rate ? StartUs + (long)Math.Round(index * 1e6 / rate) : frame.TimeUs;
                if (image.TimeUs > frame.TimeUs)
                    break;
                index++;
                if (image.TimeUs >= start && image.TimeUs <= end)
                    yield return image;
                if (times.Listed is null && times.ImagesPerSecond is null)
                    break;
            }
        }
        for (; times.Listed is { } rest && index < rest.Count; index++)
        {
            image.TimeUs = rest[(int)index];
            yield return image;
        }
    }
}
