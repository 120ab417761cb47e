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

    private const int SpinsBeforeSleep = 20_000, SpinsBetweenYields = 500;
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
            int thread = i + 1;
            _threads[i] = new(() => Work(thread)) { IsBackground = true, Name = "Evlume worker" };
            _threads[i].Start();
        }
    }

    /// <summary>The time spent in shared loops so far. The rest of a run is its serial share.</summary>
    public TimeSpan TimeInLoops { get; private set; }

    /// <summary>Runs the body for 0 to count - 1 in any order. Loops do not nest.</summary>
    public void For(int count, Action<int> body)
    {
        long start = Stopwatch.GetTimestamp();
        var loop = new Loop(count, _threads.Length + 1, body);
        _loop = loop;
        Wake();
        loop.Run(thread: 0);
        loop.Wait();
        TimeInLoops += Stopwatch.GetElapsedTime(start);
    }

    /// <summary>Runs the body on strips of rows [first, end) that together cover an image.</summary>
    public void ForRows(int width, int height, Action<int, int> body)
    {
        if (width * height < SmallestSharedArea)
            body(0, height);
        else
        {
            For((height + StripRows - 1) / StripRows,
                strip => body(strip * StripRows, Math.Min(height, (strip + 1) * StripRows)));
        }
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

    /// <summary>Spins, and now and then lets the core go to a thread that needs it, such as an encoder's.</summary>
    private static void Pause(int spin)
    {
        if (spin % SpinsBetweenYields == SpinsBetweenYields - 1)
            Thread.Yield();
        else
            Thread.SpinWait(1);
    }

    private void Work(int thread)
    {
        while (true)
        {
            int seen = Volatile.Read(ref _epoch);
            if (_stopped)
                return;
            // Reading comes first: it cannot be shared, whereas the others can finish a loop without this thread.
            if (!TryBackgroundStep() && _loop?.Run(thread) != true)
                AwaitNews(seen);
        }
    }

    private void AwaitNews(int seen)
    {
        for (int spin = 0; spin < SpinsBeforeSleep; spin++)
        {
            if (Volatile.Read(ref _epoch) != seen)
                return;
            Pause(spin);
        }
        lock (_gate)
        {
            Interlocked.Increment(ref _sleepers);
            while (Volatile.Read(ref _epoch) == seen)
                Monitor.Wait(_gate);
            Interlocked.Decrement(ref _sleepers);
        }
    }

    /// <summary>
    /// Each thread starts on its own share of the indices, the same in every loop, so that rows stay in one core's cache.
    /// Then it takes what is left of the others' shares, from their far ends.
    /// </summary>
    private sealed class Loop(int count, int threads, Action<int> body)
    {
        private readonly bool[] _claimed = new bool[count];
        private int _finished;
        private ExceptionDispatchInfo? _failure;

        public bool Run(int thread)
        {
            int first = thread * count / threads, end = (thread + 1) * count / threads, done = 0;
            for (int index = first; index < end; index++)
                done += TryRun(index);
            for (int step = 1; step <= count - (end - first); step++)
                done += TryRun((first - step + count) % count);
            Interlocked.Add(ref _finished, done);
            return done > 0;
        }

        public void Wait()
        {
            for (int spin = 0; Volatile.Read(ref _finished) < count; spin++)
                Pause(spin);
            _failure?.Throw();
        }

        private int TryRun(int index)
        {
            if (Volatile.Read(ref _claimed[index]) || Interlocked.Exchange(ref _claimed[index], true))
                return 0;
            try
            {
                body(index);
            }
            catch (Exception failure)
            {
                _failure = ExceptionDispatchInfo.Capture(failure);
            }
            return 1;
        }
    }
}
