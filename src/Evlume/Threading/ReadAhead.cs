using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace Evlume.Threading;

/// <summary>A bounded queue that the workers keep filled from a sequential source. Without workers, taking reads.</summary>
internal sealed class ReadAhead<T> : IBackgroundWork
    where T : class
{
    private readonly Workers _workers;
    private readonly Func<T?> _read;
    private readonly int _capacity;
    private readonly ConcurrentQueue<T> _ready = new();
    private readonly Lock _reading = new();
    private volatile bool _ended;
    private ExceptionDispatchInfo? _failure;

    /// <param name="workers">The threads that read.</param>
    /// <param name="capacity">How many items may wait.</param>
    /// <param name="read">Gives the next item, or null at the end. It runs on one thread at a time.</param>
    public ReadAhead(Workers workers, int capacity, Func<T?> read)
    {
        (_workers, _capacity, _read) = (workers, capacity, read);
        workers.Add(this);
    }

    /// <summary>The next item, or null at the end. A failure of the source surfaces here, in its place in the sequence.</summary>
    public T? Take()
    {
        while (true)
        {
            bool ended = _ended;
            if (_ready.TryDequeue(out var item))
            {
                _workers.Wake();
                return item;
            }
            if (ended)
            {
                _failure?.Throw();
                return null;
            }
            if (!TryStep() && !_workers.TryBackgroundStep())
                Thread.Yield();
        }
    }

    public bool TryStep()
    {
        if (_ended || _ready.Count >= _capacity || !_reading.TryEnter())
            return false;
        try
        {
            if (!_ended && _read() is { } item)
                _ready.Enqueue(item);
            else
                _ended = true;
        }
        catch (Exception failure)
        {
            _failure = ExceptionDispatchInfo.Capture(failure);
            _ended = true;
        }
        finally
        {
            _reading.Exit();
        }
        return true;
    }
}
