using Evlume.Calibration;
using Evlume.Filtering;
using Evlume.Streaming;

namespace Evlume;

/// <summary>A calibrated recording, ready to give images at any times.</summary>
public sealed class Reconstruction
{
    private readonly IRecording _recording;
    private readonly RunPlan _plan;

    /// <summary>
    /// Estimates whatever the options and the recording leave open. The recording stays the caller's to dispose.
    /// </summary>
    /// <exception cref="EvlumeException">The recording is empty or damaged, or the options do not suit it.</exception>
    public Reconstruction(IRecording recording, ReconstructionOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        options.Validate(recording.Info);
        var (info, opening) = (recording.Info, Opening.Of(recording));
        var first = opening.FirstFrame;
        Method = options.Method ?? (first is null ? Method.Events : Method.Smoother);
        if (first is null && Method != Method.Events)
        {
            throw new EvlumeException(
                $"{info.Name} has no frames, which this method needs: add them with --frames, or use --method events.");
        }
        if (first is not null && (first.Width, first.Height) != (info.Width, info.Height))
        {
            throw new EvlumeException($"The frames of {info.Name} are {first.Width}x{first.Height} but its events are " +
                $"{info.Width}x{info.Height}: line them up with --register auto, --rig or --homography.");
        }

        if (options.Threads != 1)
            Rehearsal.Of(Method);

        Calibration = Calibrator.Calibrate(recording, options.Profile.Or(info.Stated), options.ResponseFor(info), cancellation);
        string noFrames =
            $"{info.Name} has no frames, so only its changes are shown (--method events). Add frames with --frames.";
        Notices = first is null && options.Method is null ? [noFrames, .. Calibration.Notices] : Calibration.Notices;
        StartUs = first?.TimeUs ?? recording.FirstEventUs() - Profile.LagUs
            ?? throw new EvlumeException($"{info.Name} holds neither events nor frames: check that it is the right recording.");
        (_recording, _plan) = (recording, new(info, opening, options with { Method = Method, Profile = Profile }));
    }

    /// <summary>The method in use.</summary>
    public Method Method { get; }

    /// <summary>The complete profile. Pass it in the options to skip calibration next time.</summary>
    public CameraProfile Profile => Calibration.Profile;

    /// <summary>What a user should know, such as that there was too little motion to calibrate on.</summary>
    public IReadOnlyList<string> Notices { get; }

    /// <summary>Columns of each image.</summary>
    public int Width => _recording.Info.Width;

    /// <summary>Rows of each image.</summary>
    public int Height => _recording.Info.Height;

    /// <summary>1 for grey images, 3 for RGB.</summary>
    public int Channels => _plan.Channels;

    /// <summary>
    /// Where the recording starts on the frames' clock: its first frame, or its first event if it has no frames.
    /// </summary>
    public long StartUs { get; }

    internal CalibrationResult Calibration { get; }

    /// <summary>Streams the recording through the filter. Every enumeration is a run of its own.</summary>
    /// <param name="times">When to show the scene.</param>
    /// <param name="withDeviation">Also gives each image's uncertainty, which the smoother and the AKF have.</param>
    /// <param name="cancellation">Stops the run.</param>
    public IEnumerable<OutputImage> Render(OutputTimes times, bool withDeviation = false,
        CancellationToken cancellation = default)
    {
        if (withDeviation && !_plan.HasDeviation)
            throw new EvlumeException("This method does not model its uncertainty: use --method smoother or akf for that.");
        if (times is { Listed: null, ImagesPerSecond: null } && _plan.Opening.FirstFrame is null)
        {
            throw new EvlumeException(
                $"{_recording.Info.Name} has no frames to take times from: give a rate or a list of times.");
        }
        return Run();

        IEnumerable<OutputImage> Run()
        {
            using var run = new FilterRun(_recording, _plan, ReadFromUs(times), withDeviation, cancellation);
            var image = new OutputImage(Width, Height, Channels, withDeviation);
            foreach (long timeUs in TimesOf(times, run).SkipWhile(timeUs => timeUs < times.StartUs))
            {
                if (timeUs > times.EndUs || (times.Listed is null && !run.Reaches(timeUs)))
                    yield break;
                run.Render(timeUs, image);
                yield return image;
            }
        }
    }

    /// <summary>A run that starts late reads a little before its start, for the filter to settle.</summary>
    private long ReadFromUs(OutputTimes times)
    {
        if (times.StartUs is not { } startUs || startUs <= StartUs + _plan.SettlingUs)
            return long.MinValue;
        long fromUs = startUs - _plan.SettlingUs;
        return _recording.ReadFrames(fromUs).Any() || _recording.FirstEventUs(fromUs + _plan.Camera.LagUs) is not null ? fromUs
            : throw new EvlumeException($"{_recording.Info.Name} ends before the start asked for: give an earlier one.");
    }

    private IEnumerable<long> TimesOf(OutputTimes times, FilterRun run)
    {
        if (times.Listed is { } listed)
        {
            foreach (long timeUs in listed)
                yield return timeUs;
        }
        else if (times.ImagesPerSecond is { } rate)
        {
            for (long index = (long)(Math.Max(0, times.StartUs - StartUs ?? 0) * rate / 1e6); ; index++)
                yield return OutputTimes.OnGrid(StartUs, index, rate);
        }
        else
        {
            while (run.NextFrameTimeUs() is { } timeUs)
                yield return timeUs;
        }
    }
}
