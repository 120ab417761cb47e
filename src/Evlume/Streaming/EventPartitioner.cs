using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Evlume.Planes;

namespace Evlume.Streaming;

/// <summary>Reads events into chunks: shifts them to the frames' clock, mends polarity, drops hot pixels and sorts by band.</summary>
internal sealed class EventPartitioner
{
    /// <summary>Events a chunk: the input and the sorted output stay in a core's second-level cache together.</summary>
    public const int ChunkEvents = 1 << 14;

    private const long LongestChunkUs = 1 << 30;

    private readonly IEventReader _reader;
    private readonly string _name;
    private readonly SensorLayout _layout;
    private readonly long _lagUs;
    private readonly int _polarityFlip, _buckets;
    private readonly Route[] _routes;
    private readonly ulong[] _hot;
    private readonly Event[] _input = new Event[ChunkEvents];
    private readonly Routed[] _routed = new Routed[2 * ChunkEvents];
    private readonly int[] _next;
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
        _buckets = layout.Layers * layout.Bands;
        _next = new int[_buckets + 1];
        _routes = new Route[layout.SensorHeight];
        for (int y = 0; y < _routes.Length; y++)
            _routes[y] = RouteOf(y, withHalo);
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
        Scatter(_routed.AsSpan(0, Classify(events)), chunk);
        _eventsRead += events.Length;
        (chunk.FirstUs, chunk.LastUs) = (events[0].TimeUs - _lagUs, events[^1].TimeUs - _lagUs);
        (chunk.EventsRead, chunk.Progress) = (_eventsRead, _reader.Progress);
        _held -= events.Length;
        _input.AsSpan(events.Length, _held).CopyTo(_input);
        return chunk;
    }

    /// <summary>Takes back a chunk that nobody reads any more.</summary>
    public void Recycle(EventChunk chunk) => _spare.Enqueue(chunk);

    private Route RouteOf(int sensorY, bool withHalo)
    {
        int y = sensorY >> _layout.Shift, band = y / SensorLayout.BandRows, row = y % SensorLayout.BandRows;
        int bucket = _layout.LayerOf(0, sensorY) * _layout.Bands + band, stride = Plane.StrideOf(_layout.Width);
        int toward = !withHalo ? 0 : row == 0 && band > 0 ? -1 : row == SensorLayout.BandRows - 1 && band < _layout.Bands - 1 ? 1 : 0;
        return new(bucket, 2 * row * stride, toward, -2 * toward * SensorLayout.BandRows * stride);
    }

    /// <summary>Gives each event its bucket and code, with a copy for a neighbouring band's halo. Returns how many that makes.</summary>
    private int Classify(ReadOnlySpan<Event> events)
    {
        int width = _layout.SensorWidth, shift = _layout.Shift, bands = _layout.Bands, flip = _polarityFlip, count = 0;
        long firstUs = events[0].TimeUs, lastUs = _lastUs;
        var routes = _routes;
        ref ulong hot = ref MemoryMarshal.GetArrayDataReference(_hot);
        ref Routed routed = ref MemoryMarshal.GetArrayDataReference(_routed);
        foreach (ref readonly var e in events)
        {
            // The kernels index without checks, so this is the one place where a reader's promises are held to.
            int x = e.X, y = e.Y;
            if (x >= width || (uint)y >= (uint)routes.Length || e.TimeUs < lastUs)
                throw Misplaced(e, lastUs);
            lastUs = e.TimeUs;
            int index = y * width + x;
            if ((Unsafe.Add(ref hot, index >> 6) >> index & 1) != 0)
                continue;
            ref readonly var route = ref routes[y];
            int bucket = route.Bucket + (x & shift) * bands, code = route.Code + (x >> shift) * 2 + ((e.IsOn ? 1 : 0) ^ flip);
            int offsetUs = (int)(lastUs - firstUs);
            // The copy is always written, and kept only for a row at the edge of its band.
            Unsafe.Add(ref routed, count) = new(bucket, new(offsetUs, code));
            Unsafe.Add(ref routed, count + 1) = new(bucket + route.HaloStep, new(offsetUs, code + route.HaloShift));
            count += 1 + (route.HaloStep & 1);
        }
        _lastUs = lastUs;
        return count;
    }

    private void Scatter(ReadOnlySpan<Routed> routed, EventChunk chunk)
    {
        if (chunk.Events.Length < routed.Length)
            chunk.Events = GC.AllocateUninitializedArray<BandEvent>(routed.Length + ChunkEvents / 16);
        Array.Clear(_next);
        ref int next = ref MemoryMarshal.GetArrayDataReference(_next);
        foreach (ref readonly var e in routed)
            Unsafe.Add(ref next, e.Bucket + 1)++;
        for (int bucket = 0; bucket < _buckets; bucket++)
            _next[bucket + 1] += _next[bucket];
        _next.CopyTo(chunk.Starts, 0);
        ref BandEvent sorted = ref MemoryMarshal.GetArrayDataReference(chunk.Events);
        foreach (ref readonly var e in routed)
            Unsafe.Add(ref sorted, Unsafe.Add(ref next, e.Bucket)++) = e.Event;
    }

    private EvlumeException Misplaced(Event e, long previousUs) => new(e.TimeUs < previousUs
        ? $"In {_name}, an event at {e.TimeUs} µs follows one at {previousUs} µs: sort the events by time."
        : $"In {_name}, the event at {e.TimeUs} µs lies at ({e.X}, {e.Y}), outside the " +
            $"{_layout.SensorWidth}x{_layout.SensorHeight} sensor: check the size, and whether x and y are swapped.");

    /// <summary>Where a sensor row's events go. HaloStep is -1, 0 or 1 buckets, and HaloShift readdresses the copy.</summary>
    private readonly record struct Route(int Bucket, int Code, int HaloStep, int HaloShift);

    private readonly record struct Routed(int Bucket, BandEvent Event);
}
