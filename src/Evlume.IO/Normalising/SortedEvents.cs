using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Evlume.IO.Binary;

namespace Evlume.IO.Normalising;

/// <summary>A sorted copy of events: in memory when they make one run, otherwise merged from runs into a temporary file.</summary>
internal sealed class SortedEvents : IDisposable
{
    private static readonly int EventBytes = Unsafe.SizeOf<Event>();

    private readonly ReadOnlyMemory<Event> _memory;
    private readonly NamelessFile? _file;
    private readonly long _count;

    public SortedEvents(IEventReader source, CancellationToken cancellation, int runLength = 1 << 21)
    {
        Event[] run = GC.AllocateUninitializedArray<Event>(runLength), scratch = GC.AllocateUninitializedArray<Event>(runLength / 2);
        int length = ReadRun();
        if (length < runLength)
        {
            (_memory, _count) = (run.AsMemory(0, length), length);
            return;
        }
        try
        {
            using var runs = new NamelessFile(Path.GetTempPath());
            for (; length > 0; _count += length, length = ReadRun())
                Write(runs, run.AsSpan(0, length), _count);
            _file = new NamelessFile(Path.GetTempPath());
            Merge(runs, runLength, scratch, cancellation);
        }
        catch (Exception failure)
        {
            _file?.Dispose();
            if (failure is IOException or UnauthorizedAccessException)
            {
                throw new EvlumeException(
                    $"Sorting takes {2 * EventBytes} bytes an event in {Path.GetTempPath()}: free some space there, or set TMPDIR.",
                        failure);
            }
            throw;
        }

        int ReadRun()
        {
            int filled = 0;
            for (int count; filled < runLength && (count = source.Read(run.AsSpan(filled))) > 0; filled += count)
                cancellation.ThrowIfCancellationRequested();
            EventSort.ByTime(run.AsSpan(0, filled), scratch);
            return filled;
        }
    }

    public IEventReader Read(long fromUs)
    {
        long low = 0;
        Event probe = default;
        for (long high = _count; low < high;)
        {
            long middle = (low + high) / 2;
            Copy(middle, new(ref probe));
            (low, high) = probe.TimeUs < fromUs ? (middle + 1, high) : (low, middle);
        }
        return new Reader(this, low);
    }

    public void Dispose() => _file?.Dispose();

    private static void Write(NamelessFile file, ReadOnlySpan<Event> events, long index) =>
        file.Write(index * EventBytes, MemoryMarshal.AsBytes(events));

    private static void Load(NamelessFile file, Span<Event> events, long index) =>
        file.Read(index * EventBytes, MemoryMarshal.AsBytes(events));

    private void Copy(long index, Span<Event> events)
    {
        if (_file is null)
            _memory.Span.Slice((int)index, events.Length).CopyTo(events);
        else
            Load(_file, events, index);
    }

    private void Merge(NamelessFile file, int runLength, Event[] output, CancellationToken cancellation)
    {
        int count = (int)((_count + runLength - 1) / runLength), window = Math.Max(64, runLength / count);
        var runs = new IEnumerator<Event>[count];
        var next = new PriorityQueue<int, (long TimeUs, int Run)>();
        for (int run = 0; run < count; run++)
        {
            runs[run] = Walk((long)run * runLength, Math.Min(_count, (run + 1L) * runLength));
            Advance(run);
        }
        for (long written = 0; written < _count; written += output.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            int filled = 0;
            for (; filled < output.Length && next.TryDequeue(out int run, out _); filled++)
            {
                output[filled] = runs[run].Current;
                Advance(run);
            }
            Write(_file!, output.AsSpan(0, filled), written);
        }

        void Advance(int run)
        {
            if (runs[run].MoveNext())
                next.Enqueue(run, (runs[run].Current.TimeUs, run));
        }

        IEnumerator<Event> Walk(long index, long end)
        {
            for (var buffer = new Event[window]; index < end; index += window)
            {
                int length = (int)Math.Min(window, end - index);
                Load(file, buffer.AsSpan(0, length), index);
                for (int i = 0; i < length; i++)
                    yield return buffer[i];
            }
        }
    }

    private sealed class Reader(SortedEvents sorted, long index) : IEventReader
    {
        public double? Progress => sorted._count == 0 ? 1 : (double)index / sorted._count;

        public int Read(Span<Event> buffer)
        {
            int count = (int)Math.Min(buffer.Length, sorted._count - index);
            sorted.Copy(index, buffer[..count]);
            index += count;
            return count;
        }

        public void Dispose()
        {
        }
    }
}
