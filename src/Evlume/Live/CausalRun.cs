namespace Evlume.Live;

/// <summary>Pushes a feed through a causal filter on one thread, and stops at each output time for an image.</summary>
internal sealed class CausalRun : IDisposable
{
    private const long AllUs = long.MaxValue / 2;

    private readonly IFeed _feed;
    private readonly CausalRenderer _renderer;
    private readonly CancellationToken _cancellation;
    private Queue<long>? _frameEndsUs;
    private Delivery _held;
    private long _endUs = long.MinValue, _shownFromUs;

    /// <summary>Reads up to the first frame, or the first event if there are no frames. The feed stays the caller's.</summary>
    public CausalRun(IFeed feed, ReconstructionOptions options, bool isPrompt, CancellationToken cancellation = default)
    {
        (_feed, _cancellation) = (feed, cancellation);
        Filter = new(feed.Info, options, isPrompt);
        try
        {
            Open();
        }
        catch
        {
            Filter.Dispose();
            throw;
        }
        // An output that begins in grey stays so, even if RGB frames turn up after all.
        options = options with { Mono = options.Mono || (!HasFrames && Filter.Mosaic == BayerPattern.None) };
        _renderer = new(Filter, options, options.Threads ?? (isPrompt ? 1 : Environment.ProcessorCount));
    }

    public CausalFilter Filter { get; }

    /// <summary>The first frame's time, or the first event's: where a rate's grid starts.</summary>
    public long StartUs { get; private set; }

    /// <summary>False when the run had to start without a frame.</summary>
    public bool HasFrames { get; private set; }

    /// <summary>The images in turn. The run cannot be repeated.</summary>
    /// <param name="times">When to show the scene. Times before the first frame has arrived show the moment of its arrival.</param>
    /// <param name="withDeviation">Also gives each image's uncertainty.</param>
    /// <param name="isWanted">Asked for each time; an image that is not wanted is not made.</param>
    public IEnumerable<OutputImage> Render(OutputTimes times, bool withDeviation = false, Func<long, bool>? isWanted = null)
    {
        if (times is { Listed: null, ImagesPerSecond: null } && !HasFrames)
            throw new EvlumeException($"{_feed.Info.Name} has no frames to take times from: give a rate or a list of times.");
        foreach (long timeUs in TimesOf(times).SkipWhile(timeUs => timeUs < times.StartUs)
            .TakeWhile(timeUs => !(timeUs > times.EndUs)))
        {
            long shownUs = Math.Max(timeUs, _shownFromUs);
            if (!PushThrough(shownUs) && timeUs > _endUs && times.Listed is null)
                yield break;
            Filter.AdvanceTo(Math.Max(Math.Min(shownUs, _endUs), _shownFromUs));
            if (isWanted?.Invoke(timeUs) == false)
                continue;
            var image = _renderer.Render(withDeviation)!;
            (image.TimeUs, image.Progress) = (timeUs, _feed.Progress);
            yield return image;
        }
    }

    public void Dispose()
    {
        Filter.Dispose();
        _renderer.Dispose();
    }

    private void Open()
    {
        long? firstEventUs = null;
        while (Hold() && _held.Frame is null)
        {
            firstEventUs ??= _held.Events.Span[0].TimeUs - Filter.EventDelayUs;
            if (!_feed.HasFrames || !Filter.UsesFrames)
                break;
            PushHeld(AllUs);
        }
        HasFrames = _held.Frame is not null;
        StartUs = _held.Frame?.TimeUs ?? firstEventUs
            ?? throw new EvlumeException($"{_feed.Info.Name} holds neither events nor frames: check that it is the right input.");
        _shownFromUs = StartUs;
        if (_held.Frame is not { } frame)
            return;
        PushHeld(AllUs);
        _shownFromUs = Math.Max(Filter.DueUs(frame), Filter.NowUs);
    }

    private IEnumerable<long> TimesOf(OutputTimes times)
    {
        if (times.Listed is not null || times.ImagesPerSecond is not null)
            return times.Listed ?? Grid(times.ImagesPerSecond!.Value);
        return FrameTimes();

        IEnumerable<long> Grid(double rate)
        {
            for (long index = (long)(Math.Max(0, times.StartUs - StartUs ?? 0) * rate / 1e6); ; index++)
                yield return OutputTimes.OnGrid(StartUs, index, rate);
        }
    }

    /// <summary>A frame's middle has passed by the time that it arrives, so each is shown when it has been applied instead.</summary>
    private IEnumerable<long> FrameTimes()
    {
        _frameEndsUs = new();
        yield return _shownFromUs;
        for (bool more = true; more;)
        {
            while (_frameEndsUs.Count == 0 && (more = Hold()))
                PushHeld(AllUs);
            if (_frameEndsUs.TryDequeue(out long timeUs))
                yield return timeUs;
        }
    }

    /// <summary>Pushes all that arrives up to a time. False when the feed ends without passing it.</summary>
    private bool PushThrough(long timeUs)
    {
        while (Hold())
        {
            if (!PushHeld(timeUs))
                return true;
        }
        return false;
    }

    /// <summary>Makes sure that a delivery is held; false at the end.</summary>
    private bool Hold()
    {
        _cancellation.ThrowIfCancellationRequested();
        while (_held.Events.IsEmpty && (_held.Frame is null || !Filter.UsesFrames))
        {
            if (!_feed.TryTake(out _held))
                return false;
        }
        return true;
    }

    /// <summary>Pushes as much of the held delivery as leaves the filter at or before a time; true if that is all of it.</summary>
    private bool PushHeld(long throughUs)
    {
        if (_held.Frame is { } frame)
        {
            _endUs = Math.Max(_endUs, CausalFilter.EndOf(frame));
            if (frame.TimeUs - CausalFilter.LatestEventsUs > throughUs)
                return false;
            Filter.Push(frame);
            // A frame that comes late is shown with the events that came before it.
            long appliedUs = Math.Max(Filter.DueUs(frame), Filter.NowUs);
            _frameEndsUs?.Enqueue(appliedUs);
            _endUs = _frameEndsUs is null ? _endUs : Math.Max(_endUs, appliedUs);
            _held = default;
            return true;
        }
        var events = _held.Events.Span;
        int count = events.CountBefore(throughUs + Filter.EventDelayUs + 1);
        Filter.Push(events[..count]);
        _endUs = Math.Max(_endUs, events[^1].TimeUs - Filter.EventDelayUs);
        _held = new(_held.Events[count..]);
        return _held.Events.IsEmpty;
    }
}
