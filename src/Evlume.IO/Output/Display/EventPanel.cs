namespace Evlume.IO.Output.Display;

/// <summary>Draws the latest events at each of a rising series of times: brightening ones orange, darkening ones blue.</summary>
internal sealed class EventPanel(IRecording recording, CameraProfile profile) : IDisposable
{
    /// <summary>An event fades out over this long.</summary>
    public const long TrailUs = 10_000;

    private const float Background = 0.1f;

    private readonly (long ExpiresUs, bool IsOn)[] _latest = new (long, bool)[recording.Info.Width * recording.Info.Height];
    private readonly Raster _picture = new(recording.Info.Width, recording.Info.Height, 3);
    private IEnumerator<ReadOnlyMemory<Event>>? _batches;
    private ReadOnlyMemory<Event> _unread;

    // This pair stays distinct with every common kind of colour blindness.
    private static ReadOnlySpan<float> Orange => [1, 0.6f, 0.15f];

    private static ReadOnlySpan<float> Blue => [0.2f, 0.55f, 1];

    /// <summary>The picture for a time on the frames' clock. It is valid until the next call.</summary>
    public Raster At(long timeUs)
    {
        long nowUs = timeUs + (profile.LagUs ?? 0);
        ReadUpTo(nowUs);
        Array.Fill(_picture.Values, Background);
        bool isInverted = profile.InvertedPolarity == true;
        for (int pixel = 0; pixel < _latest.Length; pixel++)
        {
            var (expiresUs, isOn) = _latest[pixel];
            if (expiresUs <= nowUs)
                continue;
            var colour = isOn != isInverted ? Orange : Blue;
            float strength = MathF.Sqrt((float)(expiresUs - nowUs) / TrailUs);
            for (int channel = 0; channel < 3; channel++)
                _picture.Values[3 * pixel + channel] = float.Lerp(Background, colour[channel], strength);
        }
        return _picture;
    }

    public void Dispose() => _batches?.Dispose();

    private void ReadUpTo(long nowUs)
    {
        if (_batches is null)
        {
            Array.Fill(_latest, (long.MinValue, false));
            _batches = recording.ReadBatches(nowUs - TrailUs).GetEnumerator();
        }
        while (true)
        {
            int count = _unread.Span.CountBefore(nowUs + 1);
            foreach (ref readonly var e in _unread.Span[..count])
                _latest[e.Y * _picture.Width + e.X] = (e.TimeUs + TrailUs, e.IsOn);
            _unread = _unread[count..];
            if (!_unread.IsEmpty || !_batches.MoveNext())
                return;
            _unread = _batches.Current;
        }
    }
}
