using Evlume.Colour;
using Evlume.Filtering.Complementary;
using Evlume.Filtering.Kalman;
using Evlume.Filtering.Smoothing;
using Evlume.Planes;
using Evlume.Streaming;
using Evlume.Threading;

namespace Evlume.Filtering;

/// <summary>One pass over a recording: reads as far as each image needs, feeds the filters, and assembles their layers.</summary>
internal sealed class FilterRun : IDisposable
{
    private const int FramesAhead = 4;

    private readonly IEventReader _reader;
    private readonly IEnumerator<Frame> _frames;
    private readonly Workers _workers;
    private readonly EventStore _events;
    private readonly IFilter[] _filters;
    private readonly HotPixelPatch[]? _hotPixels;
    private readonly Plane[] _intensities;
    private readonly Plane[]? _deviations;
    private readonly GainTracker? _gain;
    private readonly Colouriser? _colouriser;
    private readonly Mosaic? _mosaic;
    private readonly Queue<long> _frameTimesUs = new();
    private readonly Func<Timeline> _newTimeline;
    private readonly CancellationToken _cancellation;
    private Timeline? _timeline;
    private long _startUs = long.MinValue;

    public FilterRun(IRecording recording, RunPlan plan, long fromUs, bool withDeviation, CancellationToken cancellation)
    {
        var (camera, options) = (plan.Camera, plan.Options);
        var layout = new SensorLayout(recording.Info.Width, recording.Info.Height, plan.Mosaic != BayerPattern.None);
        var sensor = new FrameSensor(camera, plan.Opening.FirstFrame?.FullScale ?? 1);
        _cancellation = cancellation;
        _frames = recording.ReadFrames(fromUs).GetEnumerator();
        _reader = recording.ReadEvents(fromUs == long.MinValue ? fromUs : fromUs + camera.LagUs);
        _workers = new(options.Threads ?? Environment.ProcessorCount);
        _events = new(new(_reader, recording.Info.Name, layout, camera, withHalo: plan.Method == Method.Akf), _workers);
        var frames = new ReadAhead<Frame>(_workers, FramesAhead, () => _frames.MoveNext() ? _frames.Current : null);
        _newTimeline = () => new(frames, _events, camera, plan.Opening);

        FilterContext[] layers = [.. Enumerable.Range(0, layout.Layers)
            .Select(layer => new FilterContext(layout, layer, camera, sensor, _events, _workers, options))];
        _filters = [.. layers.Select(context => Create(plan.Method, context))];
        // The smoother mends hot pixels itself. The others would leave them as dots wherever the frames do not help.
        _hotPixels = plan.Method == Method.Smoother ? null : [.. layers.Select(context => new HotPixelPatch(context))];
        _intensities = [.. _filters.Select(_ => layout.NewPlane())];
        _deviations = withDeviation ? [.. _filters.Select(_ => layout.NewPlane())] : null;
        _gain = camera.FollowGain && plan.Method != Method.Events ? new(layout, camera, sensor, _events) : null;
        if (layout.IsMosaic)
            _mosaic = new(layout.SensorWidth, layout.SensorHeight, plan.Mosaic, camera.DarkLevel, _workers);
        else if (plan.Channels == 3)
            _colouriser = new(layout.Width, layout.Height, sensor, _workers);
    }

    private Timeline Timeline => _timeline ??= _newTimeline();

    /// <summary>Whether the recording lasts until a time. It reads as far as an image of that time needs.</summary>
    public bool Reaches(long timeUs)
    {
        while (_filters[0].ReadyUntilUs <= Math.Max(timeUs, _startUs) && Step())
        {
        }
        return !(timeUs > Timeline.EndUs);
    }

    /// <summary>The time of the next frame not yet asked for, or null after the last.</summary>
    public long? NextFrameTimeUs()
    {
        while (_frameTimesUs.Count == 0 && Step())
        {
        }
        return _frameTimesUs.TryDequeue(out long timeUs) ? timeUs : null;
    }

    /// <summary>Renders a time no earlier than the last. Outside the recording, its nearest end is shown.</summary>
    public void Render(long timeUs, OutputImage into)
    {
        _cancellation.ThrowIfCancellationRequested();
        Reaches(timeUs);
        long shownUs = Math.Clamp(timeUs, _startUs, Timeline.EndUs ?? long.MaxValue);
        var direct = _mosaic is null ? Plane.Over(into.Raster) : null;
        for (int layer = 0; layer < _filters.Length; layer++)
        {
            var intensity = direct ?? _intensities[layer];
            _filters[layer].Render(shownUs, intensity, _deviations?[layer]);
            _hotPixels?[layer].Limit(intensity);
        }
        (into.TimeUs, into.TimeInLoops) = (timeUs, _workers.TimeInLoops);
        (into.EventsRead, into.Progress) = (_events.EventsRead, _events.Progress);

        if (_colouriser is not null)
        {
            _colouriser.Colour(shownUs, _filters[0].Flow, _intensities[0], _deviations?[0], into);
            return;
        }
        if (direct is null)
            Assemble(_intensities, into.Raster);
        if (_deviations is not null)
            Assemble(_deviations, into.DeviationRaster!);
    }

    public void Dispose()
    {
        _workers.Dispose();
        _reader.Dispose();
        _frames.Dispose();
    }

    private static IFilter Create(Method method, FilterContext context) => method switch
    {
        Method.Smoother => new Smoother(context),
        Method.Akf => new KalmanFilter(context),
        Method.Edi => new EdiFilter(context),
        _ => new ComplementaryFilter(context, usesFrames: method == Method.Cf),
    };

    private void Assemble(Plane[] layers, Raster into)
    {
        if (_mosaic is not null)
        {
            _mosaic.Develop(layers, into);
            return;
        }
        _workers.ForRows(into.Width, into.Height, (first, end) =>
        {
            for (int y = first; y < end; y++)
                RasterRows.Write(layers[0][y], into, y);
        });
    }

    /// <summary>Pushes one more keyframe; false when there is none.</summary>
    private bool Step()
    {
        _cancellation.ThrowIfCancellationRequested();
        if (Timeline.Next() is not { } key)
            return false;
        if (_startUs == long.MinValue)
            _startUs = key.TimeUs;
        key = _gain?.Correct(key) ?? key;
        long passedUs = _filters[0].ReadyUntilUs;
        while (_frameTimesUs.TryPeek(out long frameUs) && frameUs < passedUs)
            _frameTimesUs.Dequeue();
        if (key.Frame is not null)
            _frameTimesUs.Enqueue(key.TimeUs);
        _colouriser?.Push(key);
        _colouriser?.DropBefore(passedUs);
        foreach (var filter in _filters)
        {
            filter.Push(key);
            if (Timeline.EndUs is not null)
                filter.Finish();
        }
        _events.ReleaseThrough(_filters.Min(filter => filter.DoneThroughUs));
        return true;
    }
}
