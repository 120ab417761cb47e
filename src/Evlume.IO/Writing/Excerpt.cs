using System.Drawing;
using Evlume.IO.Normalising;

namespace Evlume.IO.Writing;

/// <summary>A span of time and a region of another recording, which stays its owner's. Times do not change.</summary>
internal sealed class Excerpt : IRecording
{
    private readonly IRecording _whole;
    private readonly long _startUs, _endUs;
    private readonly Rectangle _region;

    /// <param name="whole">The recording.</param>
    /// <param name="startUs">The first time to keep.</param>
    /// <param name="endUs">The last time to keep.</param>
    /// <param name="region">The pixels to keep.</param>
    public Excerpt(IRecording whole, long? startUs, long? endUs, Rectangle? region)
    {
        var info = whole.Info;
        (_whole, _startUs, _endUs) = (whole, startUs ?? long.MinValue, endUs ?? long.MaxValue);
        _region = region ?? new(0, 0, info.Width, info.Height);
        if (_region is { X: < 0 } or { Y: < 0 } or { Width: < 1 } or { Height: < 1 }
            || _region.Width > info.Width - _region.X || _region.Height > info.Height - _region.Y)
        {
            throw new EvlumeException(
                $"The crop does not lie within the {info.Width}x{info.Height} sensor of {info.Name}: make it smaller.");
        }

        // From Rggb on, the lowest bit of a pattern's number swaps its columns, and the next its rows.
        int shift = (_region.X & 1) | (_region.Y & 1) << 1;
        var bayer = info.Bayer == BayerPattern.None ? info.Bayer : BayerPattern.Rggb + ((info.Bayer - BayerPattern.Rggb) ^ shift);
        Info = info with { Width = _region.Width, Height = _region.Height, Bayer = bayer };
    }

    public RecordingInfo Info { get; }

    /// <summary>Is told, after each batch of events, the share that has been read and how many events that gave.</summary>
    public Action<double?, long>? Report { get; set; }

    private bool IsCropped => (Info.Width, Info.Height) != (_whole.Info.Width, _whole.Info.Height);

    public IEventReader ReadEvents(long fromUs = long.MinValue)
    {
        var reader = _whole.ReadEvents(Math.Max(fromUs, _startUs));
        long total = 0;
        return new FilteredEventReader(reader, batch =>
        {
            if (batch[0].TimeUs > _endUs)
                return -1;
            int kept = Crop(batch[^1].TimeUs <= _endUs ? batch : batch[..EventSequences.CountBefore(batch, _endUs + 1)]);
            total += kept;
            Report?.Invoke(reader.Progress, total);
            return kept;
        });
    }

    public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue) =>
        _whole.ReadFrames(Math.Max(fromUs, _startUs)).TakeWhile(frame => frame.TimeUs <= _endUs).Select(Crop);

    public IEnumerable<Trigger> ReadTriggers() => _whole.ReadTriggers().Where(edge => edge.TimeUs >= _startUs && edge.TimeUs <= _endUs);

    public void Dispose()
    {
    }

    private int Crop(Span<Event> batch)
    {
        if (!IsCropped)
            return batch.Length;
        int kept = 0;
        foreach (var e in batch)
        {
            if (_region.Contains(e.X, e.Y))
                batch[kept++] = e with { X = (ushort)(e.X - _region.X), Y = (ushort)(e.Y - _region.Y) };
        }
        return kept;
    }

    private Frame Crop(Frame frame)
    {
        if (!IsCropped)
            return frame;
        if ((frame.Width, frame.Height) != (_whole.Info.Width, _whole.Info.Height))
        {
            throw new EvlumeException($"{Info.Name} has frames of {frame.Width}x{frame.Height}, from another camera than its events, "
                + "so one crop cannot fit both: leave out --crop, or the frames with --frame-topic none.");
        }
        return new(Info.Width, Info.Height, frame.Channels, frame.FullScale, Crop(frame.Samples.Span, frame.Channels))
        {
            TimeUs = frame.TimeUs,
            ExposureUs = frame.ExposureUs,
            Readings = frame.Readings.IsEmpty ? default(ReadOnlyMemory<Reading>) : Crop(frame.Readings.Span, 1),
        };
    }

    private T[] Crop<T>(ReadOnlySpan<T> image, int channels)
    {
        int row = Info.Width * channels;
        var kept = new T[row * Info.Height];
        for (int y = 0; y < Info.Height; y++)
            image.Slice(((_region.Y + y) * _whole.Info.Width + _region.X) * channels, row).CopyTo(kept.AsSpan(y * row));
        return kept;
    }
}
