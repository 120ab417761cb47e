using Evlume.IO;
using Evlume.Live;
using Evlume.Streaming;
using Evlume.Viewer.Imaging;
using Evlume.Viewer.Indexing;

namespace Evlume.Viewer.Sources;

/// <summary>A stream, read on a thread of its own into the causal filter and into a history that every method can replay.</summary>
internal sealed class LiveSource : IFootageSource
{
    /// <summary>How much of a stream that promises frames is waited for before it is shown without them.</summary>
    private const long FramePatienceUs = 3_000_000;

    private readonly LiveInput _input;
    private readonly ReconstructionOptions _options;
    private readonly LiveReconstruction _live;
    private readonly StreamHistory _history;
    private readonly TaskCompletionSource<long> _originUs = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _reading = new();
    private readonly Task _pump;
    private volatile Opening _opening = new(null, null);
    private volatile bool _isStopped;
    private long? _firstEventUs;

    /// <param name="input">It stays the caller's.</param>
    /// <param name="options">For the live filter, and for the methods that replay the past.</param>
    /// <param name="notify">Told when the stream ends.</param>
    public LiveSource(LiveInput input, ReconstructionOptions options, Action<string> notify)
    {
        (_input, _options, _history, _live) = (input, options, new(input.Info), new(input.Info, options));
        input.Inbox.EventDelayUs = _live.Filter.EventDelayUs;
        _pump = Task.Factory.StartNew(
            () => Pump(notify), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public Footage Footage
    {
        get
        {
            var (opening, originUs) = (_opening, _originUs.Task.Result);
            bool isOver = _pump.IsCompleted;
            var (recording, fromUs, untilUs) = _history.Snapshot();
            var method = opening.FirstFrame is null ? Method.Events : _options.Method ?? Method.Smoother;
            return new(recording, _options with { Method = method, Profile = _live.Profile }, opening, originUs)
            {
                HeldFromUs = fromUs,
                HeldUntilUs = isOver ? long.MaxValue : untilUs,
            };
        }
    }

    public Activity Activity => _history.Activity;

    public double Progress => _pump.IsCompleted ? 1 : 0;

    public bool IsStream => true;

    /// <summary>Returns when there is something to show.</summary>
    /// <exception cref="EvlumeException">The stream ended or failed before that.</exception>
    public void WaitForStart(CancellationToken cancellation) => _originUs.Task.WaitAsync(cancellation).GetAwaiter().GetResult();

    public T UseNewest<T>(bool withDeviation, Func<long, OutputImage, T> work)
    {
        lock (_reading)
        {
            var image = _live.Read(withDeviation) ?? throw new EvlumeException($"{_input.Info.Name} has sent nothing to show yet.");
            // The live filter takes off only a lag that was given.
            return work(image.TimeUs + _live.Filter.EventDelayUs - _live.Profile.LagUs!.Value, image);
        }
    }

    public void Dispose()
    {
        _isStopped = true;
        _input.Inbox.Stop();
        Task.WaitAny(_pump);
        _live.Dispose();
    }

    private void Pump(Action<string> notify)
    {
        Exception? fault = null;
        try
        {
            IFeed feed = _input;
            bool expectsFrames = feed.HasFrames;
            while (feed.TryTake(out var delivery))
            {
                if (delivery.Frame is { } frame)
                    Take(frame);
                else if (!delivery.Events.IsEmpty)
                    Take(delivery.Events.Span, expectsFrames);
            }
        }
        catch (Exception failure)
        {
            fault = failure;
        }

        if ((_opening.FirstFrame?.TimeUs ?? _firstEventUs) is not { } originUs)
        {
            _originUs.TrySetException(fault
                ?? new EvlumeException($"{_input.Info.Name} ended before it sent an event or a frame: check the sender."));
            return;
        }
        _originUs.TrySetResult(originUs);
        if (!_isStopped)
            notify($"{fault?.Message ?? "The stream has ended."} Its last part can still be viewed.");
    }

    private void Take(ReadOnlySpan<Event> events, bool expectsFrames)
    {
        _live.Push(events);
        _history.Add(events);
        _firstEventUs ??= events[0].TimeUs;
        if (_opening.FirstFrame is { } first)
            _originUs.TrySetResult(first.TimeUs);
        else if (!expectsFrames || events[^1].TimeUs - _firstEventUs > FramePatienceUs)
            _originUs.TrySetResult(_firstEventUs.Value - _live.Filter.EventDelayUs);
    }

    private void Take(Frame frame)
    {
        _live.Push(frame);
        _history.Add(frame);
        if (_opening.FirstFrame is not { } first)
        {
            _opening = new(frame, null);
        }
        else if (_opening.FramePeriodUs is null && frame.TimeUs > first.TimeUs)
        {
            _opening = new(first, frame.TimeUs - first.TimeUs);
            _originUs.TrySetResult(first.TimeUs);
        }
    }
}
