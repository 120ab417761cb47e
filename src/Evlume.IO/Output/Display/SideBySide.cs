using Evlume.ToneMapping;

namespace Evlume.IO.Output.Display;

/// <summary>
/// Puts the nearest input frame, the latest events and the result in a row. The frame goes through the result's tone
/// curve, so that what differs between them is the reconstruction's doing. Without frames, its place is black.
/// </summary>
internal sealed class SideBySide(IRecording recording, ReconstructionOptions options, ToneMapper tone) : IDisposable
{
    private readonly FramePanel _frames = new(recording, options.Response ?? recording.Info.Response ?? ResponseCurve.Linear);
    private readonly EventPanel _events = new(recording, options.Profile);
    private readonly Raster _row = new(3 * recording.Info.Width, recording.Info.Height, 3);
    private Raster? _mappedFrame;

    /// <summary>The row for a result that the tone mapper has just mapped. It is valid until the next call.</summary>
    public Raster Compose(long timeUs, Raster result)
    {
        if (_frames.At(timeUs) is { } frame)
        {
            _mappedFrame ??= new(frame.Width, frame.Height, frame.Channels);
            tone.Apply(frame, _mappedFrame);
            Place(_mappedFrame, 0);
        }
        Place(_events.At(timeUs), 1);
        Place(result, 2);
        return _row;
    }

    public void Dispose()
    {
        _frames.Dispose();
        _events.Dispose();
    }

    private void Place(Raster panel, int position)
    {
        int width = _row.Width / 3, columns = Math.Min(width, panel.Width);
        for (int y = 0; y < Math.Min(_row.Height, panel.Height); y++)
        {
            var source = panel.Values.AsSpan(y * panel.Width * panel.Channels, columns * panel.Channels);
            var target = _row.Values.AsSpan(3 * (y * _row.Width + position * width), 3 * columns);
            if (panel.Channels == 3)
            {
                source.CopyTo(target);
                continue;
            }
            for (int x = 0; x < columns; x++)
                target[3 * x] = target[3 * x + 1] = target[3 * x + 2] = source[x];
        }
    }
}
