using System.Runtime.InteropServices;

namespace Evlume.Viewer.Indexing;

/// <summary>A decoded copy of a recording on disk, which starts reading at any time at once. Fill it, then read it.</summary>
internal sealed class RecordingCache(string folder) : IDisposable
{
    private const int BlockEvents = 1 << 15;

    private readonly CacheFile _file = new(folder);
    private readonly List<Block> _blocks = [];
    private readonly List<StoredFrame> _frames = [];
    private readonly Packed[] _filling = new Packed[BlockEvents];
    private Block _open;
    private Frame? _firstFrame;

    public void Add(ReadOnlySpan<Event> events)
    {
        foreach (ref readonly var e in events)
        {
            if (_open.Count == BlockEvents || e.TimeUs - _open.FirstUs > uint.MaxValue)
                Flush();
            if (_open.Count == 0)
                _open.FirstUs = e.TimeUs;
            _filling[_open.Count++] = new(e, _open.FirstUs);
        }
    }

    public void Add(Frame frame)
    {
        _firstFrame ??= frame;
        long offset = _file.Append(MemoryMarshal.AsBytes(frame.Samples.Span));
        _file.Append(MemoryMarshal.AsBytes(frame.Readings.Span));
        _frames.Add(new(frame.TimeUs, frame.ExposureUs, offset, frame.Readings.Length));
    }

    /// <summary>Stores the events that still wait in memory.</summary>
    public void Flush()
    {
        if (_open.Count > 0)
            _blocks.Add(_open with { Offset = _file.Append(MemoryMarshal.AsBytes(_filling.AsSpan(0, _open.Count))) });
        _open.Count = 0;
    }

    // The block before the first that starts late enough may end late enough.
    public IEventReader ReadEvents(long fromUs) =>
        new Reader(this, Math.Max(0, _blocks.CountBefore(fromUs, block => block.FirstUs) - 1), fromUs);

    public IEnumerable<Frame> ReadFrames(long fromUs) =>
        _frames.Skip(_frames.CountBefore(fromUs, frame => frame.TimeUs)).Select(Load);

    public void Dispose() => _file.Dispose();

    private Frame Load(StoredFrame stored)
    {
        var kind = _firstFrame!;
        var (samples, readings) = (GC.AllocateUninitializedArray<ushort>(kind.Samples.Length), new Reading[stored.Readings]);
        _file.Read(stored.Offset, MemoryMarshal.AsBytes(samples.AsSpan()));
        _file.Read(stored.Offset + samples.Length * sizeof(ushort), MemoryMarshal.AsBytes(readings.AsSpan()));
        return new(kind.Width, kind.Height, kind.Channels, kind.FullScale, samples)
        {
            TimeUs = stored.TimeUs,
            ExposureUs = stored.ExposureUs,
            Readings = readings,
        };
    }

    private record struct Block(long FirstUs, long Offset, int Count);

    private readonly record struct StoredFrame(long TimeUs, long? ExposureUs, long Offset, int Readings);

    /// <summary>An event in 8 bytes. No sensor has 32,768 rows, so the row's lowest bit can hold the polarity.</summary>
    private readonly struct Packed(Event e, long blockUs)
    {
        private readonly uint _afterUs = (uint)(e.TimeUs - blockUs);
        private readonly ushort _x = e.X, _yAndPolarity = (ushort)(e.Y << 1 | (e.IsOn ? 1 : 0));

        public Event Unpack(long blockUs) => new(blockUs + _afterUs, _x, (ushort)(_yAndPolarity >> 1), (_yAndPolarity & 1) != 0);
    }

    private sealed class Reader(RecordingCache cache, int nextBlock, long fromUs) : IEventReader
    {
        private readonly Packed[] _loaded = GC.AllocateUninitializedArray<Packed>(BlockEvents);
        private Block _block;
        private int _position;

        public int Read(Span<Event> buffer)
        {
            while (_position == _block.Count)
            {
                if (nextBlock >= cache._blocks.Count)
                    return 0;
                (_block, _position) = (cache._blocks[nextBlock++], 0);
                cache._file.Read(_block.Offset, MemoryMarshal.AsBytes(_loaded.AsSpan(0, _block.Count)));
                while (_position < _block.Count && _loaded[_position].Unpack(_block.FirstUs).TimeUs < fromUs)
                    _position++;
            }
            int count = Math.Min(buffer.Length, _block.Count - _position);
            for (int i = 0; i < count; i++)
                buffer[i] = _loaded[_position + i].Unpack(_block.FirstUs);
            _position += count;
            return count;
        }

        public void Dispose()
        {
        }
    }
}
