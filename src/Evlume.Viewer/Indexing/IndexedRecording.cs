namespace Evlume.Viewer.Indexing;

/// <summary>
/// A recording that reads its source through once, in the background, and from then on answers from a cache. Until then,
/// or if the cache finds no room, it answers from the source, which stays the caller's.
/// </summary>
internal sealed class IndexedRecording : IRecording
{
    private readonly IRecording _source;
    private readonly Action<string> _notify;
    private readonly string _cacheFolder;
    private readonly CancellationTokenSource _stop = new();
    private RecordingCache? _filling;
    private volatile RecordingCache? _complete;
    private volatile float _progress;

    public IndexedRecording(IRecording source, Action<string> notify, string? cacheFolder = null)
    {
        (_source, _notify, _cacheFolder) = (source, notify, cacheFolder ?? Path.GetTempPath());
        Indexing = Task.Factory.StartNew(Index, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public RecordingInfo Info => _source.Info;

    public Activity Activity { get; } = new();

    /// <summary>Ends when the recording has been read to its end, or to damage, of which the user is then told.</summary>
    public Task Indexing { get; }

    /// <summary>The share indexed; 1 only when indexing is over.</summary>
    public double Progress => Indexing.IsCompleted ? 1 : Math.Min(_progress, 0.99);

    public IEventReader ReadEvents(long fromUs = long.MinValue) => _complete?.ReadEvents(fromUs) ?? _source.ReadEvents(fromUs);

    public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue) =>
        _complete?.ReadFrames(fromUs) ?? _source.ReadFrames(fromUs);

    public IEnumerable<Trigger> ReadTriggers() => _source.ReadTriggers();

    public void Dispose()
    {
        _stop.Cancel();
        Task.WaitAny(Indexing);
        _filling?.Dispose();
        _stop.Dispose();
    }

    private void Index()
    {
        Store(() => _filling = new(_cacheFolder));
        try
        {
            ReadThrough();
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            _notify($"Only the start of the recording is shown. {failure.Message}");
        }
        Store(() => _filling?.Flush());
        _complete = _filling;
    }

    /// <summary>Takes events and frames in step, so that the timeline grows from the left.</summary>
    private void ReadThrough()
    {
        using var reader = _source.ReadEvents();
        using var frames = _source.ReadFrames().GetEnumerator();
        var buffer = new Event[1 << 15];
        bool hasFrame = frames.MoveNext();
        for (int count = 1; count > 0;)
        {
            _stop.Token.ThrowIfCancellationRequested();
            if ((count = reader.Read(buffer)) > 0)
            {
                Activity.Add(buffer.AsSpan(0, count));
                Store(() => _filling?.Add(buffer.AsSpan(0, count)));
            }
            for (; hasFrame && (count == 0 || frames.Current.TimeUs <= buffer[count - 1].TimeUs); hasFrame = frames.MoveNext())
            {
                _stop.Token.ThrowIfCancellationRequested();
                Activity.Add(frames.Current);
                Store(() => _filling?.Add(frames.Current));
            }
            _progress = (float)(reader.Progress ?? 0);
        }
    }

    private void Store(Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            _filling?.Dispose();
            _filling = null;
            _notify($"Seeking may be slow, since {_cacheFolder} cannot hold a decoded copy: free some space there, or set TMPDIR.");
        }
    }
}
