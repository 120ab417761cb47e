using System.Runtime.InteropServices;

namespace Evlume.Lab.Simulation;

/// <summary>Steps every event pixel through a scene, and hands out each step's events in time order.</summary>
internal sealed class EventSensor : IEventReader
{
    // Enough work to be worth handing to another thread.
    private const int PixelsPerBand = 16_384;

    private readonly Scene _scene;
    private readonly SimulationOptions _options;
    private readonly Shutter _shutter;
    private readonly ISceneCursor _cursor;
    private readonly ParallelOptions _parallelism;
    private readonly EventPixelRow[] _pixels;
    private readonly SpuriousEvents[] _spurious;
    private readonly Band[] _bands;
    private readonly int[] _slots;
    private readonly long _fromUs;
    private readonly int _stepUs;
    private Event[] _sorted = [];
    private ReadOnlyMemory<Event> _pending;
    private long _nowUs;

    public EventSensor(SimulatedRecording recording, long fromUs)
    {
        (_scene, _options, _shutter) = (recording.Scene, recording.Options, recording.Shutter);
        (_fromUs, _stepUs, _parallelism) = (Math.Max(fromUs, _options.StartUs), recording.StepUs, recording.Parallelism);
        _slots = new int[_stepUs + 1];
        int rows = Math.Max(1, PixelsPerBand / _scene.Width), length = EventPixelRow.Padded(_scene.Width) * _scene.Channels;
        _bands = [.. Enumerable.Range(0, _scene.Height).Chunk(rows).Select(band => new Band(band, new float[length], []))];

        _cursor = _scene.Open();
        _cursor.MoveTo(0);
        var hotPixels = recording.HotPixels.ToLookup(pixel => pixel.Y);
        (_pixels, _spurious) = (new EventPixelRow[_scene.Height], new SpuriousEvents[_scene.Height]);
        for (int y = 0; y < _scene.Height; y++)
        {
            _pixels[y] = new(_options, y, _scene.Width, Sense(y, _bands[0].Light));
            _spurious[y] = new(_options, y, _scene.Width, hotPixels[y]);
        }
    }

    public double? Progress => (double)_nowUs / _scene.DurationUs;

    public int Read(Span<Event> buffer)
    {
        while (_pending.IsEmpty && _nowUs < _scene.DurationUs)
            Step();
        int count = Math.Min(buffer.Length, _pending.Length);
        _pending.Span[..count].CopyTo(buffer);
        _pending = _pending[count..];
        return count;
    }

    public void Dispose() => _cursor.Dispose();

    private float[] Sense(int y, float[] light)
    {
        _cursor.ReadRow(y, light.AsSpan(0, _scene.Width * _scene.Channels));
        if (_scene.Channels == 3)
            ColourFilter.Apply(light, _scene.Width, y, _options.Bayer);
        return light;
    }

    private void Step()
    {
        long startUs = _nowUs;
        int stepUs = (int)Math.Min(_stepUs, _scene.DurationUs - startUs);
        _cursor.MoveTo(_nowUs += stepUs);
        Parallel.For(0, _bands.Length, _parallelism, index =>
        {
            var (rows, light, events) = _bands[index];
            events.Clear();
            foreach (int y in rows)
            {
                _pixels[y].Advance(Sense(y, light), startUs, stepUs, events);
                _spurious[y].Advance(light, startUs + stepUs, events);
            }
            if (_options.ReadoutUs > 0)
                events.RemoveAll(e => _shutter.IsReadingOut(e.TimeUs));
        });
        var sorted = SortAndStamp(startUs);
        _pending = sorted[sorted.Span.CountBefore(_fromUs)..];
    }

    // A counting sort on the microsecond. It is stable, so simultaneous events stay in row order.
    private ReadOnlyMemory<Event> SortAndStamp(long startUs)
    {
        Array.Clear(_slots);
        foreach (var band in _bands)
        {
            foreach (var e in CollectionsMarshal.AsSpan(band.Events))
                _slots[e.TimeUs - startUs + 1]++;
        }
        for (int i = 1; i < _slots.Length; i++)
            _slots[i] += _slots[i - 1];
        int count = _slots[^1];
        if (_sorted.Length < count)
            _sorted = new Event[count + count / 2];

        long shiftUs = _options.StartUs + _options.LagUs;
        foreach (var band in _bands)
        {
            foreach (var e in CollectionsMarshal.AsSpan(band.Events))
                _sorted[_slots[e.TimeUs - startUs]++] = new(e.TimeUs + shiftUs, e.X, e.Y, e.IsOn != _options.InvertedPolarity);
        }
        return _sorted.AsMemory(0, count);
    }

    private sealed record Band(int[] Rows, float[] Light, List<Event> Events);
}
