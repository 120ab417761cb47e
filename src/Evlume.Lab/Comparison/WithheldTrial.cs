using Evlume.Sequences;
using Evlume.ToneMapping;

namespace Evlume.Lab.Comparison;

/// <summary>
/// The methods get every second frame and have to predict the frames between them, as the camera recorded those: blurred over
/// their exposure, through its response, and clipped at white.
/// </summary>
internal sealed class WithheldTrial : Trial
{
    private readonly FrameSequence _frames;
    private readonly BayerPattern _mosaic;
    private readonly bool _mono;
    private readonly long? _usualExposureUs;

    /// <param name="recording">With all its frames.</param>
    /// <param name="options">Say how to read the frames, and hold the exposure of those that record none.</param>
    public WithheldTrial(IRecording recording, ReconstructionOptions options)
    {
        string name = recording.Info.Name;
        _frames = new(name, recording.ReadFrames(), options.Response ?? recording.Info.Response);
        _mosaic = recording.ReadFrames().First().Channels == 1 ? options.Bayer ?? recording.Info.Bayer : BayerPattern.None;
        (_mono, _usualExposureUs) = (options.Mono, options.Profile.ExposureUs);
        int[] withheld = [.. Enumerable.Range(0, (_frames.Count - 1) / 2).Select(FrameOf)];
        Truth = new Subsequence(
            $"the withheld frames of {name}", _frames.TimesUs, withheld, indices => GreyIfMono(_frames.ReadLevels(indices)));
    }

    public override IImageSequence Truth { get; }

    public override bool WithholdsFrames => true;

    /// <summary>The recording as the methods, and calibration too, may see it. It does not own the given one.</summary>
    public static IRecording Given(IRecording recording)
    {
        var times = recording.ReadFrames().Select(frame => frame.TimeUs).ToList();
        return times.Count >= 3 ? new Thinned(recording, [.. times.Where((_, index) => index % 2 == 0)]) : throw new EvlumeException(
            $"{recording.Info.Name} has {times.Count} frames, and withholding one takes at least 3: add --reference.");
    }

    /// <summary>The mean of the frames on either side.</summary>
    public override IEnumerable<Raster> FromFramesAlone(IReadOnlyList<int> images)
    {
        var neighbours = images.Select(FrameOf).SelectMany(frame => (int[])[frame - 1, frame + 1]);
        return Means(GreyIfMono(_frames.Read(neighbours)), images.Select(_ => 2));
    }

    public override long ExposureUs(int image) => _frames.ExposuresUs[FrameOf(image)] ?? _usualExposureUs ?? 0;

    public override Raster AsRecorded(Raster light, int image, bool hasUnit)
    {
        var sensed = BayerImages.FromColour(light, _mosaic);
        return hasUnit ? _frames.Expose(sensed, FrameOf(image)) : sensed;
    }

    private static int FrameOf(int image) => 2 * image + 1;

    /// <summary>Colour predictions are sampled as a mosaic samples them. Grey ones cannot be, so then the frames turn grey.</summary>
    private IEnumerable<Raster> GreyIfMono(IEnumerable<Raster> frames) =>
        _mono ? frames.Select(frame => BayerImages.ToColour(frame, _mosaic).ToGrey()) : frames;

    private sealed class Thinned(IRecording whole, HashSet<long> keptTimesUs) : IRecording
    {
        public RecordingInfo Info => whole.Info;

        public IEventReader ReadEvents(long fromUs = long.MinValue) => whole.ReadEvents(fromUs);

        public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue) =>
            whole.ReadFrames(fromUs).Where(frame => keptTimesUs.Contains(frame.TimeUs));

        public IEnumerable<Trigger> ReadTriggers() => whole.ReadTriggers();

        public void Dispose()
        {
        }
    }
}
