using Evlume.IO.Detection;
using Evlume.IO.Tables;

namespace Evlume.IO.Frames;

/// <summary>Images that are stored apart from the events, with a time for each.</summary>
internal sealed record SeparateFrames(IImageStore Images, FrameTimes Times, ExposureList? Exposures = null)
{
    /// <summary>Pairs images and times in order, and leaves out the surplus of either.</summary>
    public static SeparateFrames Paired(IImageStore images, FrameTimes times, ExposureList? exposures, Action<string>? notify)
    {
        int count = Math.Min(images.Count, times.Values.Count);
        if (count == 0)
            throw new EvlumeException(images.Count == 0 ? $"{images.Name} holds no images." : $"{times.Source} lists no times.");
        if (images.Count != times.Values.Count)
        {
            notify?.Invoke(
                $"{times.Source} has {times.Values.Count} times for {images.Count} images: the first {count} of each are used.");
        }
        return new(images, times with { Values = [.. times.Values.Take(count)] }, exposures);
    }

    /// <summary>Opens events, with what these frames say about them, and puts these frames in place of their own.</summary>
    public RawRecording AddTo(Func<ReadOptions, RawRecording> openEvents, ReadOptions options)
    {
        options.Use?.FrameTimes = true;
        var first = Images.Read(0).FirstOrDefault() ?? throw new EvlumeException($"{Images.Name} holds no whole image.");
        var events = openEvents(
            options with { Clues = new FrameClues(options.Clues?.Size ?? (first.Width, first.Height), Times.DurationUs) });
        try
        {
            long[] times = (Times.AreRelative ? Times : Times with { Unit = options.FrameTimeUnit ?? Times.Unit })
                .Resolve(events, options);
            var stamps = Exposures?.Match(times, options.Notify) ?? [.. times.Select(timeUs => (timeUs, (long?)null))];
            return new AmendedRecording(events) { Frames = fromUs => Read(stamps, fromUs) };
        }
        catch
        {
            events.Dispose();
            throw;
        }
    }

    private IEnumerable<Frame> Read((long TimeUs, long? ExposureUs)[] stamps, long fromUs)
    {
        bool rises = stamps.Zip(stamps.Skip(1)).All(pair => pair.First.TimeUs <= pair.Second.TimeUs);
        int first = rises ? stamps.Count(stamp => stamp.TimeUs < fromUs) : 0;
        return stamps.Skip(first)
            .Zip(Images.Read(first), (stamp, image) => image with { TimeUs = stamp.TimeUs, ExposureUs = stamp.ExposureUs });
    }
}
