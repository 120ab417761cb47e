namespace Evlume.IO.Output.Display;

/// <summary>The input frame nearest to each of a rising series of times, in the reconstruction's unit of intensity.</summary>
internal sealed class FramePanel(IRecording recording, ResponseCurve response) : IDisposable
{
    /// <summary>How far before the first time to look for the frame that precedes it.</summary>
    private const long LookBackUs = 10_000_000;

    private IEnumerator<Frame>? _frames;
    private Frame? _shown, _next;
    private long? _firstExposureUs;
    private float[]? _irradiance;
    private Raster? _image;

    /// <summary>Null when the recording has no frames. The image is valid until the next call.</summary>
    public Raster? At(long timeUs)
    {
        var before = _shown;
        if (_frames is null)
        {
            _firstExposureUs = recording.ReadFrames().FirstOrDefault()?.ExposureUs;
            _frames = recording.ReadFrames(timeUs - LookBackUs).GetEnumerator();
            (_shown, _next) = (Next(), Next());
        }
        while (_shown is not null && _next is not null && _next.TimeUs - timeUs < timeUs - _shown.TimeUs)
            (_shown, _next) = (_next, Next());
        if (_shown is not null && !ReferenceEquals(_shown, before))
            Linearise(_shown);
        return _image;
    }

    public void Dispose() => _frames?.Dispose();

    private Frame? Next() => _frames!.MoveNext() ? _frames.Current : null;

    private void Linearise(Frame frame)
    {
        _irradiance ??=
            [.. Enumerable.Range(0, frame.FullScale + 1).Select(i => (float)response.Irradiance((double)i / frame.FullScale))];
        _image ??= new(frame.Width, frame.Height, frame.Channels);
        float gain = _firstExposureUs > 0 && frame.ExposureUs > 0 ? (float)_firstExposureUs / frame.ExposureUs.Value : 1;
        var samples = frame.Samples.Span;
        for (int i = 0; i < samples.Length; i++)
            _image.Values[i] = gain * _irradiance[Math.Min(samples[i], _irradiance.Length - 1)];
    }
}
