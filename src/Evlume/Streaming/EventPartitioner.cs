using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Evlume.Planes;

namespace Evlume.Streaming;

/// <summary>
/// Reads events into chunks: shifts them to the frames' clock, mends polarity, drops hot pixels and sorts by band.
/// </summary>
internal sealed class EventPartitioner
{
    /// <summary>Events a chunk: the input and the sorted output stay in a core's second-level cache together.</summary>
    public const int ChunkEvents = 1 << 14;

    private const long LongestChunkUs = 1 << 30;

    private readonly IEventReader _reader;
    private readonly string _name;
    private readonly SensorLayout _layout;
    private readonly long _lagUs;
    private readonly int _polarityFlip, _buckets, _bandCodes;
    private readonly Route[] _routes;
    private readonly ulong[] _hot;
    private readonly Event[] _input = new Event[ChunkEvents];

    // Scattering into memory that stays in the cache, and copying that, beats scattering into a chunk that is cold.
    private readonly BandEvent[] _sorted = new BandEvent[2 * ChunkEvents];
    private readonly int[] _lineCounts, _next;
    private readonly ConcurrentQueue<EventChunk> _spare = new();
    private int _held;
    private bool _ended;
    private long _eventsRead, _lastUs = long.MinValue;

    /// <param name="reader">The source, which stays the caller's.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="layout">The bands.</param>
    /// <param name="camera">Lag, polarity and hot pixels.</param>
    /// <param name="withHalo">Also gives each band the events of the row above it and the row below.</param>
    public EventPartitioner(IEventReader reader, string name, SensorLayout layout, Camera camera, bool withHalo)
    {
        (_reader, _name, _layout, _lagUs, _polarityFlip) = (reader, name, layout, camera.LagUs, camera.InvertedPolarity ? 1 : 0);
        (_buckets, _bandCodes) = (layout.Layers * layout.Bands, 2 * (int)layout.BandPixels);
        _next = new int[_buckets + 1];
        _lineCounts = new int[layout.SensorHeight << layout.Shift];
        _routes = new Route[_lineCounts.Length];
        for (int line = 0; line < _routes.Length; line++)
            _routes[line] = RouteOf(line, withHalo);
        _hot = new ulong[(layout.SensorWidth * layout.SensorHeight + 63) / 64];
        foreach (var pixel in camera.HotPixels)
        {
            int index = pixel.Y * layout.SensorWidth + pixel.X;
            _hot[index >> 6] |= 1UL << index;
        }
    }

    /// <summary>The next chunk, or null at the end. Where chunks end does not depend on how the reader batches.</summary>
    public EventChunk? Read()
    {
        while (_held < _input.Length && !_ended)
        {
            int read = _reader.Read(_input.AsSpan(_held));
            (_held, _ended) = (_held + read, read == 0);
        }
        if (_held == 0)
            return null;
        ReadOnlySpan<Event> events = _input.AsSpan(0, _held);
        if (events[^1].TimeUs - events[0].TimeUs > LongestChunkUs)
            events = events[..Math.Max(1, events.CountBefore(events[0].TimeUs + LongestChunkUs))];

        if (!_spare.TryDequeue(out var chunk))
            chunk = new(ChunkEvents, _buckets);
        Count(events, chunk.Starts);
        Scatter(events, chunk);
        _eventsRead += events.Length;
        (chunk.FirstUs, chunk.LastUs) = (events[0].TimeUs - _lagUs, events[^1].TimeUs - _lagUs);
        (chunk.EventsRead, chunk.Progress) = (_eventsRead, _reader.Progress);
        _held -= events.Length;
        _input.AsSpan(events.Length, _held).CopyTo(_input);
        return chunk;
    }

    /// <summary>Takes back a chunk that nobody reads any more.</summary>
    public void Recycle(EventChunk chunk) => _spare.Enqueue(chunk);

    private Route RouteOf(int line, bool withHalo)
    {
        int sensorY = line >> _layout.Shift, y = sensorY >> _layout.Shift, stride = Plane.StrideOf(_layout.Width);
        var (band, row) = Math.DivRem(y, SensorLayout.BandRows);
        bool isTop = row == 0 && band > 0, isBottom = row == SensorLayout.BandRows - 1 && band < _layout.Bands - 1;
        int haloStep = !withHalo ? 0 : isTop ? -1 : isBottom ? 1 : 0;
        return new(_layout.LayerOf(line, sensorY) * _layout.Bands + band, 2 * row * stride, haloStep);
    }

    /// <summary>Counts each bucket's events, and so finds where it starts.</summary>
    private void Count(ReadOnlySpan<Event> events, int[] starts)
    {
        int width = _layout.SensorWidth, height = _layout.SensorHeight, shift = _layout.Shift;
        long lastUs = _lastUs;
        Array.Clear(_lineCounts);
        ref int lineCounts = ref MemoryMarshal.GetArrayDataReference(_lineCounts);
        foreach (ref readonly var e in events)
        {
            // The kernels index without checks, so this is the one place where a reader's promises are held to.
            if (e.X >= width || e.Y >= height || e.TimeUs < lastUs)
                throw Misplaced(e, lastUs);
            lastUs = e.TimeUs;
            Unsafe.Add(ref lineCounts, (uint)((e.Y << shift) + (e.X & shift)))++;
        }
        _lastUs = lastUs;

        Array.Clear(starts);
        for (int line = 0; line < _routes.Length; line++)
        {
            var route = _routes[line];
            starts[route.Bucket + 1] += _lineCounts[line];
            if (route.HaloStep != 0)
                starts[route.Bucket + route.HaloStep + 1] += _lineCounts[line];
        }
        for (int bucket = 0; bucket < _buckets; bucket++)
            starts[bucket + 1] += starts[bucket];
    }

    private void Scatter(ReadOnlySpan<Event> events, EventChunk chunk)
    {
        if (chunk.Events.Length < chunk.Starts[^1])
            chunk.Events = GC.AllocateUninitializedArray<BandEvent>(chunk.Starts[^1] + ChunkEvents / 16);
        chunk.Starts.CopyTo(_next, 0);
        int width = _layout.SensorWidth, shift = _layout.Shift, firstUs = (int)events[0].TimeUs;
        ref int next = ref MemoryMarshal.GetArrayDataReference(_next);
        ref ulong hot = ref MemoryMarshal.GetArrayDataReference(_hot);
        ref Route routes = ref MemoryMarshal.GetArrayDataReference(_routes);
        ref BandEvent sorted = ref MemoryMarshal.GetArrayDataReference(_sorted);
        foreach (ref readonly var e in events)
        {
            int x = e.X, y = e.Y, index = y * width + x, offsetUs = (int)e.TimeUs - firstUs;
            ref readonly var route = ref Unsafe.Add(ref routes, (uint)((y << shift) + (x & shift)));
            bool isHot = (Unsafe.Add(ref hot, (uint)index >> 6) >> index & 1) != 0;
            int code = isHot ? BandEvent.IgnoredCode : route.Code + (x >> shift) * 2 + ((e.IsOn ? 1 : 0) ^ _polarityFlip);
            Unsafe.Add(ref sorted, (uint)Unsafe.Add(ref next, (uint)route.Bucket)++) = new(offsetUs, code);
            if (route.HaloStep != 0)
            {
                code -= isHot ? 0 : route.HaloStep * _bandCodes;
                Unsafe.Add(ref sorted, (uint)Unsafe.Add(ref next, (uint)(route.Bucket + route.HaloStep))++) = new(offsetUs, code);
            }
        }
        _sorted.AsSpan(0, chunk.Starts[^1]).CopyTo(chunk.Events);
    }

    private EvlumeException Misplaced(Event e, long previousUs) => new(e.TimeUs < previousUs
        ? $"In {_name}, an event at {e.TimeUs} µs follows one at {previousUs} µs: sort the events by time."
        : $"In {_name}, the event at {e.TimeUs} µs lies at ({e.X}, {e.Y}), outside the " +
            $"{_layout.SensorWidth}x{_layout.SensorHeight} sensor: check the size, and whether x and y are swapped.");

    /// <summary>Where the events of a line go: a sensor row, or on a mosaic its even or its odd columns.</summary>
    /// <param name="Bucket">Its band of its layer.</param>
    /// <param name="Code">The code of its first pixel.</param>
    /// <param name="HaloStep">-1 or 1 when the band before or after gets a copy, otherwise 0.</param>
    private readonly record struct Route(int Bucket, int Code, int HaloStep);
}
