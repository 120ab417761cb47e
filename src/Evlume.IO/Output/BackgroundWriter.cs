using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Evlume.IO.Output;

/// <summary>
/// Feeds a writer on its own thread, so that encoding overlaps filtering. A few buffers go round; when all are
/// waiting to be written, the caller waits too. A failure is thrown by the next call.
/// </summary>
internal sealed class BackgroundWriter : IDisposable
{
    /// <summary>Images come in bursts, a frame interval at a time, so small ones get a longer queue.</summary>
    private const int QueuedValues = 1 << 21, LeastBuffers = 2, MostBuffers = 16;

    private readonly IImageWriter _inner;
    private readonly Func<long, Raster, Raster>? _paint;
    private readonly BlockingCollection<(long TimeUs, Raster Image)> _waiting = [];
    private readonly BlockingCollection<Raster> _free = [];
    private readonly Thread _thread;
    private volatile ExceptionDispatchInfo? _failure;
    private volatile bool _isAbandoned;
    private int _buffers, _mostBuffers = LeastBuffers;
    private Raster? _room;

    /// <param name="inner">The writer, which stays the caller's to complete and dispose.</param>
    /// <param name="paint">Runs on that thread too, and gives what to write for a time and an image, which it may overwrite.</param>
    public BackgroundWriter(IImageWriter inner, Func<long, Raster, Raster>? paint = null)
    {
        (_inner, _paint) = (inner, paint);
        _thread = new(Drain) { IsBackground = true, Name = "Evlume writer" };
        _thread.Start();
    }

    /// <summary>Keeps the queue as short as it can be, for a reader that is watching.</summary>
    public bool IsPrompt { get; init; }

    /// <summary>Waits until the next image can be taken at once; false when the time runs out first.</summary>
    public bool AwaitRoom(TimeSpan timeout)
    {
        _failure?.Throw();
        return _room is not null || _buffers < _mostBuffers || _free.TryTake(out _room, timeout);
    }

    public void Write(long timeUs, Raster image)
    {
        _mostBuffers = IsPrompt ? LeastBuffers : Math.Clamp(QueuedValues / image.Values.Length, LeastBuffers, MostBuffers);
        (var copy, _room) = (_room, null);
        if (copy is null && !_free.TryTake(out copy))
        {
            bool mayGrow = _buffers < _mostBuffers;
            _buffers += mayGrow ? 1 : 0;
            copy = mayGrow ? new(image.Width, image.Height, image.Channels) : _free.Take();
        }
        _failure?.Throw();
        image.Values.CopyTo(copy.Values, 0);
        _waiting.Add((timeUs, copy));
    }

    /// <summary>Waits until every image has been written. None may follow.</summary>
    public void Flush()
    {
        _waiting.CompleteAdding();
        _thread.Join();
        _failure?.Throw();
    }

    public void Dispose()
    {
        _isAbandoned = true;
        _waiting.CompleteAdding();
        _thread.Join();
        _waiting.Dispose();
        _free.Dispose();
    }

    private void Drain()
    {
        foreach (var (timeUs, image) in _waiting.GetConsumingEnumerable())
        {
            try
            {
                if (_failure is null && !_isAbandoned)
                    _inner.Write(timeUs, _paint?.Invoke(timeUs, image) ?? image);
            }
            catch (Exception failure)
            {
                _failure = ExceptionDispatchInfo.Capture(failure);
            }
            _free.Add(image);
        }
    }
}
