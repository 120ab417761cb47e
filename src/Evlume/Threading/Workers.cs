using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Evlume.Threading;

/// <summary>Work that an idle thread can do ahead of need.</summary>
internal interface IBackgroundWork
{
    /// <summary>Does one small step, unless there is none or another thread is at it.</summary>
    bool TryStep();
}

/// <summary>
/// A fixed team of threads, the caller included, that shares parallel loops and reading ahead. A frame takes dozens of
/// loops of well under a millisecond each, so the threads spin briefly before they sleep; the thread pool wakes too slowly.
/// </summary>
internal sealed class Workers : IDisposable
{
    /// <summary>Rows a thread takes at a time: enough to pay for the hand-over, few enough to occupy 16 cores and more.</summary>
    public const int StripRows = 16;

    private const int SpinsBeforeSleep = 2000;
    private const int SmallestSharedArea = 8192;

    private readonly Thread[] _threads;
    private readonly object _gate = new();
    private volatile IBackgroundWork[] _background = [];
    private volatile Loop? _loop;
    private volatile bool _stopped;
    private int _epoch, _sleepers;

    public Workers(int count)
    {
        _threads = new Thread[count - 1];
        for (int i = 0; i < _threads.Length; i++)
        {
            _threads[i] = new(Work) { IsBackground = true, Name = "Evlume worker" };
            _threads[i].Start();
        }
    }

    /// <summary>The time spent in shared loops so far. The rest of a run is its serial share.</summary>
    public TimeSpan TimeInLoops { get; private set; }

    /// <summary>Runs the body for 0 to count - 1 in any order. Loops do not nest.</summary>
    public void For(int count, Action<int> body)
    {
        long start = Stopwatch.GetTimestamp();
        var loop = new Loop(count, body);
        _loop = loop;
        Wake();
        loop.Run();
        loop.Wait();
        TimeInLoops += Stopwatch.GetElapsedTime(start);
    }

    /// <summary>Runs the body on strips of rows [first, end) that together cover an image.</summary>
    public void ForRows(int width, int height, Action<int, int> body)
    {
        if (width * height < SmallestSharedArea)
            body(0, height);
        else
            For((height + StripRows - 1) / StripRows, strip => body(strip * StripRows, Math.Min(height, (strip + 1) * StripRows)));
    }

    public void Add(IBackgroundWork work)
    {
        _background = [.. _background, work];
        Wake();
    }

    /// <summary>Does one step of any background work.</summary>
    public bool TryBackgroundStep()
    {
        foreach (var work in _background)
        {
            if (work.TryStep())
                return true;
        }
        return false;
    }

    /// <summary>Tells the threads that there is something new to do.</summary>
    public void Wake()
    {
        Interlocked.Increment(ref _epoch);
        if (Volatile.Read(ref _sleepers) == 0)
            return;
        lock (_gate)
            Monitor.PulseAll(_gate);
    }

    /// <summary>Returns once no thread is reading ahead any more, so that the readers can be closed.</summary>
    public void Dispose()
    {
        _stopped = true;
        Wake();
        foreach (var thread in _threads)
            thread.Join();
    }

    private void Work()
    {
        while (true)
        {
            int seen = Volatile.Read(ref _epoch);
            if (_stopped)
                return;
            // Reading comes first: it cannot be shared, whereas the others can finish a loop without this thread.
            if (!TryBackgroundStep() && _loop?.Run() != true)
                AwaitNews(seen);
        }
    }

    private void AwaitNews(int seen)
    {
        for (int spin = 0; spin < SpinsBeforeSleep; spin++)
        {
            if (Volatile.Read(ref _epoch) != seen)
                return;
            Thread.SpinWait(1);
        }
        lock (_gate)
        {
            Interlocked.Increment(ref _sleepers);
            while (Volatile.Read(ref _epoch) == seen)
                Monitor.Wait(_gate);
            Interlocked.Decrement(ref _sleepers);
        }
    }

    private sealed class Loop(int count, Action<int> body)
    {
        private int _claimed, _finished;
        private ExceptionDispatchInfo? _failure;

        public bool Run()
        {
            bool worked = false;
            for (int index; Volatile.Read(ref _claimed) < count && (index = Interlocked.Increment(ref _claimed) - 1) < count;)
            {
                try
                {
                    body(index);
                }
                catch (Exception failure)
                {
                    _failure = ExceptionDispatchInfo.Capture(failure);
                }
                Interlocked.Increment(ref _finished);
                worked = true;
            }
            return worked;
        }

        public void Wait()
        {
            for (SpinWait wait = default; Volatile.Read(ref _finished) < count;)
                wait.SpinOnce(sleep1Threshold: -1);
            _failure?.Throw();
        }
    }
}
