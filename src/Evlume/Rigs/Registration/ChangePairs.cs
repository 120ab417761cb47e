using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Evlume.Rigs;

/// <summary>How much later than the frames the events show a change: a straight line in time.</summary>
/// <param name="MiddleUs">The lag in the middle of the sampled stretch.</param>
/// <param name="TiltUs">How much more it is at the end, and less at the start.</param>
internal readonly record struct Lag(double MiddleUs = 0, double TiltUs = 0);

/// <summary>
/// Up to sixteen lively moments of a recording, each as both cameras saw it: the change in log intensity between two frames, and
/// the sum of the events between them. Both are undistorted, so that a homography relates them.
/// </summary>
internal sealed class ChangePairs
{
    private const double EventsPerPixel = 0.2, MostEvents = 24e6;
    private const int MostFramesApart = 8, LongestPairUs = 5_000_000;

    // How far past the event sensor's edge the frames are kept, as a share of its width: as far as the search can reach.
    private const double Surround = 0.45;

    // A clipped pixel still shows where an edge is, though not exactly.
    private const float ClippedTrust = 0.3f;

    // No real change comes near this many events; a hot pixel does.
    private const float MostSteps = 40;

    // Until the camera is calibrated, steps this small make the prediction a plain count, which suits either polarity.
    private const double SmallStep = 0.01;

    private readonly RigGeometry _guess;
    private readonly List<EventWindow> _windows = [];
    private readonly Position[]? _distorted;
    private readonly PixelLight[] _light;
    private readonly CameraProfile _camera;

    /// <param name="recording">Events and frames on about one clock.</param>
    /// <param name="activity">The event count on the events' own clock.</param>
    /// <param name="clock">From that clock to the recording's.</param>
    /// <param name="guess">The geometry as far as it is known.</param>
    /// <param name="photometry">What the frames' values mean.</param>
    /// <param name="camera">Thresholds, polarity, dark level and exposure, as far as they are known.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public ChangePairs(
        IRecording recording, EventActivity activity, Clock clock, RigGeometry guess, Photometry photometry, CameraProfile camera,
        CancellationToken cancellation)
    {
        (_guess, _camera) = (guess, camera);
        var (width, height) = guess.Events;
        _light = new PixelLight[width * height];
        _distorted = guess.EventDistortion.IsNone ? null
            : [.. Enumerable.Range(0, _light.Length).Select(i => guess.EventDistortion.Distort(new(i % width, i / width)))];

        (Corner, var canvas) = Canvas(guess);
        (FrameChanges, Trust) = (new(canvas.Width, canvas.Height), new(canvas.Width, canvas.Height));
        var toFrame = guess.Homography * Matrix3.Translation(Corner.X, Corner.Y);
        FrameResampler? resampler = null;
        foreach (var (first, second) in Choose(recording, activity, clock))
        {
            cancellation.ThrowIfCancellationRequested();
            resampler ??= new(first, canvas, at => guess.FrameDistortion.Distort(toFrame.Map(at)), photometry);
            AddFrames(resampler.Resample(first), resampler.Resample(second), photometry.Response);
        }
        if (_windows.Count > 0)
            ReadEvents(recording, cancellation);
    }

    public int Count => _windows.Count;

    public GridSize EventSize => _guess.Events;

    /// <summary>The frames' changes, drawn where the guess puts them on the event grid, and some way beyond its edges.</summary>
    public ImageStack FrameChanges { get; }

    /// <summary>From 1 where <see cref="FrameChanges"/> is well measured to 0 where the frames do not reach.</summary>
    public ImageStack Trust { get; }

    /// <summary>The event pixel on which the top-left pixel of <see cref="FrameChanges"/> is drawn.</summary>
    public Position Corner { get; }

    /// <summary>Half the time from the first moment to the last.</summary>
    public double HalfSpanUs => Math.Max(1, (_windows[^1].MiddleUs - _windows[0].MiddleUs) / 2.0);

    private long MiddleUs => _windows[0].MiddleUs + (long)HalfSpanUs;

    /// <summary>The clock that takes a lag away.</summary>
    public Clock Correction(Lag lag) =>
        new(MiddleUs + (long)Math.Round(lag.MiddleUs), MiddleUs, -lag.TiltUs / (HalfSpanUs + lag.TiltUs));

    /// <summary>The geometry, given the homography from the event sums to <see cref="FrameChanges"/>.</summary>
    public RigGeometry Geometry(Matrix3 toCanvas)
    {
        var homography = _guess.Homography * Matrix3.Translation(Corner.X, Corner.Y) * toCanvas;
        return _guess.With(homography.I == 0 ? homography : homography / Math.Abs(homography.I));
    }

    /// <summary>The changes that the events predict, on the event grid.</summary>
    public ImageStack EventSums(Lag lag)
    {
        var stack = new ImageStack(EventSize.Width, EventSize.Height);
        double on = _camera.OnThreshold ?? SmallStep, off = _camera.OffThreshold ?? SmallStep;
        double greatest = MostSteps * Math.Max(on, off);
        var steps = _camera.InvertedPolarity == true ? (on, -off) : (-off, on);
        for (int lane = 0; lane < _windows.Count; lane++)
        {
            _windows[lane].Integrate(lag.MiddleUs + lag.TiltUs * (_windows[lane].MiddleUs - MiddleUs) / HalfSpanUs, steps, _light);
            SetLane(stack, lane, i =>
                MathF.Log(_light[i].InSecond / _light[i].InFirst) is var change && Math.Abs(change) < greatest ? change : 0);
        }
        return _distorted is null ? stack
            : stack.WarpInto(new(stack.Width, stack.Height), at => _distorted[(int)at.Y * stack.Width + (int)at.X]);
    }

    private static void SetLane(ImageStack stack, int lane, Func<int, float> value)
    {
        var values = MemoryMarshal.Cast<Vector512<float>, float>(stack.Pixels.AsSpan());
        for (int i = 0; i < stack.Pixels.Length; i++)
            values[i * ImageStack.Depth + lane] = value(i);
    }

    /// <summary>The box, in undistorted event pixels, that holds what is wanted of the frames.</summary>
    private static (Position Corner, GridSize Size) Canvas(RigGeometry guess)
    {
        var ((width, height), (right, bottom)) = (guess.Events, guess.Frames);
        var toEvents = guess.Homography.Inverse();
        Position[] outline = [.. from x in (double[])[0, right / 2, right] from y in (double[])[0, bottom / 2, bottom]
                                 select toEvents.Map(guess.FrameDistortion.Undistort(new(x - 0.5, y - 0.5)))];
        double margin = Surround * width;
        var (left, columns) = Extent(outline.Select(at => at.X), width);
        var (top, rows) = Extent(outline.Select(at => at.Y), height);
        return (new(left, top), new(columns, rows));

        (int First, int Count) Extent(IEnumerable<double> places, int length)
        {
            // However little of the frames is in view, the canvas keeps a size that can be shrunk.
            bool isBounded = places.All(double.IsFinite);
            int first = (int)Math.Round(Math.Clamp(isBounded ? places.Min() + 0.5 : -margin, -margin, length / 4));
            int end = (int)Math.Round(Math.Clamp(isBounded ? places.Max() + 0.5 : length + margin, length * 3 / 4, length + margin));
            return (first, end - first);
        }
    }

    /// <summary>
    /// Pairs of frames at even steps of the event count, which favours motion and spreads them through the recording.
    /// </summary>
    private static IEnumerable<(Frame First, Frame Second)> Choose(IRecording recording, EventActivity activity, Clock clock)
    {
        if (recording.ReadFrames(clock.ToFrames(activity.StartUs)).FirstOrDefault() is not { } start)
            yield break;
        double from = activity.Before(clock.ToEvents(start.TimeUs)), to = activity.Before(EndOfFrames());
        double wanted = EventsPerPixel * recording.Info.Width * recording.Info.Height, credit = MostEvents / 4;
        long takenUs = long.MinValue;
        for (int lane = 0; lane < ImageStack.Depth; lane++)
        {
            credit += MostEvents / ImageStack.Depth;
            long momentUs = clock.ToFrames(activity.TimeOf(double.Lerp(from, to, (double)lane / ImageStack.Depth)));
            if (credit < 0)
                continue;
            Frame? first = null, second = null;
            foreach (var frame in recording.ReadFrames(Math.Max(momentUs, takenUs + 1)).Take(MostFramesApart + 1))
            {
                first ??= frame;
                if (frame.TimeUs + frame.ExposureUs / 2 > clock.ToFrames(activity.EndUs) + EventWindow.GreatestLagUs
                    || frame.TimeUs - first.TimeUs + (frame.ExposureUs ?? 0) + (first.ExposureUs ?? 0) > LongestPairUs)
                {
                    break;
                }
                second = frame.TimeUs > first.TimeUs ? frame : null;
                if (Between(first.TimeUs, frame.TimeUs) >= wanted)
                    break;
            }
            if (first is null || second is null || Between(first.TimeUs, second.TimeUs) == 0)
                continue;
            takenUs = first.TimeUs;
            credit -= Between(first.TimeUs - EventWindow.GreatestLagUs, second.TimeUs + EventWindow.GreatestLagUs);
            yield return (first, second);
        }

        double Between(long startUs, long endUs) => activity.Between(clock.ToEvents(startUs), clock.ToEvents(endUs));

        // By bisection, since decoding every frame to find the last would cost more than the registration.
        long EndOfFrames()
        {
            long reached = clock.ToEvents(start.TimeUs), beyond = activity.EndUs;
            for (int step = 0; step < 6; step++)
            {
                long probe = step == 0 ? beyond - (beyond - reached) / ImageStack.Depth : reached + (beyond - reached) / 2;
                bool hasFrames = recording.ReadFrames(clock.ToFrames(probe)).Any();
                if (hasFrames && step == 0)
                    break;
                (reached, beyond) = hasFrames ? (probe, beyond) : (reached, probe);
            }
            return beyond;
        }
    }

    private void AddFrames(Frame first, Frame second, ResponseCurve? response)
    {
        // The dark level belongs to the event pixel, so in a frame's units it grows with the exposure.
        double darkLevel = _camera.DarkLevel ?? LogIntensity.UsualDarkLevel;
        double gain = first.ExposureUs > 0 && second.ExposureUs > 0 ? (double)second.ExposureUs / first.ExposureUs.Value : 1;
        float[] before = LogIntensity.Of(first, response, 1, darkLevel);
        float[] after = LogIntensity.Of(second, response, 1, darkLevel * gain);
        float[] trust = [.. first.Readings.ToArray().Zip(second.Readings.ToArray(), (a, b) =>
            a == Reading.Missing ? 0 : a == Reading.Measured && b == Reading.Measured ? 1 : ClippedTrust)];

        // What all measured pixels share is a change of exposure or gain, which the events do not see.
        float shared = Enumerable.Range(0, trust.Length / 7).Select(i => 7 * i).Where(i => trust[i] == 1)
            .Select(i => after[i] - before[i]).DefaultIfEmpty().Median();
        SetLane(FrameChanges, Count, i => trust[i] == 0 ? 0 : after[i] - before[i] - shared);
        SetLane(Trust, Count, i => trust[i]);
        _windows.Add(new(new(first.TimeUs, first.ExposureUs ?? _camera.ExposureUs),
            new(second.TimeUs, second.ExposureUs ?? _camera.ExposureUs)));
    }

    private void ReadEvents(IRecording recording, CancellationToken cancellation)
    {
        long endUs = _windows.Max(window => window.EndUs);
        foreach (var batch in recording.ReadBatches(_windows.Min(window => window.StartUs)))
        {
            cancellation.ThrowIfCancellationRequested();
            if (batch.Span[0].TimeUs >= endUs)
                break;
            foreach (var window in _windows)
                window.Add(batch.Span, EventSize.Width);
        }
        foreach (var window in _windows)
            window.CentreSteps(_light.Length);
    }
}
