using Evlume.Sequences;
using Evlume.ToneMapping;

namespace Evlume.Lab.Comparison;

/// <summary>The methods get the whole recording and have to give the images of a reference.</summary>
internal sealed class ReferenceTrial : Trial
{
    private readonly FrameSequence _frames;
    private readonly BayerPattern _mosaic;
    private readonly bool _mono;

    /// <param name="reference">Without times of its own, it must have one image a frame.</param>
    /// <param name="recording">The recording that it belongs to.</param>
    /// <param name="options">Say how to read the frames.</param>
    /// <param name="notify">Hears of images that are left out.</param>
    public ReferenceTrial(IImageSequence reference, IRecording recording, ReconstructionOptions options, Action<string>? notify)
    {
        string name = recording.Info.Name;
        _frames = new(name, recording.ReadFrames(), options.Response ?? recording.Info.Response);
        (_mosaic, _mono) = (options.Bayer ?? recording.Info.Bayer, options.Mono);
        var times = reference.TimesUs ?? (reference.Count == _frames.Count ? _frames.TimesUs : throw new EvlumeException(
            $"{reference.Name} has no times, and its {reference.Count} images are not one for each of the {_frames.Count} frames "
            + $"of {name}: list them in seconds in times.txt, in the same folder as the images."));

        // Outside the recording a method only repeats its nearest image, which would hide a reference on another clock.
        var (start, end) = Extent(recording);
        int[] inside = [.. Enumerable.Range(0, times.Count).Where(i => times[i] >= start && times[i] <= end)];
        if (inside.Length == 0)
        {
            throw new EvlumeException($"The times do not match: {name} runs {TimeMatching.Span([start, end])} and {reference.Name} "
                + $"{TimeMatching.Span(times)}. Check that the reference is in seconds on the frames' clock.");
        }
        if (inside.Length < times.Count)
            notify?.Invoke($"{times.Count - inside.Length} images of {reference.Name} lie outside {name}, and are left out.");
        Truth = new Subsequence(reference.Name, times, inside, reference.Read);
    }

    public override IImageSequence Truth { get; }

    public override bool WithholdsFrames => false;

    /// <summary>The nearest frame.</summary>
    public override IEnumerable<Raster>? FromFramesAlone(IReadOnlyList<int> images) => _frames.Count == 0 ? null
        : _frames.Read(images.Select(image => TimeMatching.NearestTo(_frames.TimesUs, Truth.TimesUs![image])))
            .Select(frame => BayerImages.ToColour(frame, _mosaic)).Select(frame => _mono ? frame.ToGrey() : frame);

    /// <summary>
    /// From half an interval before the first frame to as much after the last; with too few frames, the events' span.
    /// </summary>
    private (long StartUs, long EndUs) Extent(IRecording recording)
    {
        var times = _frames.TimesUs;
        if (times.Count >= 2)
            return (times[0] - (times[1] - times[0]) / 2, times[^1] + (times[^1] - times[^2]) / 2);

        var (start, end) = times.Count == 1 ? (times[0], times[0]) : (long.MaxValue, long.MinValue);
        using var reader = recording.ReadEvents();
        var buffer = new Event[1 << 14];
        for (int count; (count = reader.Read(buffer)) > 0;)
            (start, end) = (Math.Min(start, buffer[0].TimeUs), Math.Max(end, buffer[count - 1].TimeUs));
        return (start, end);
    }
}
