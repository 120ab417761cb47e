namespace Evlume.Viewer.Indexing;

/// <summary>When a frame was taken.</summary>
/// <param name="TimeUs">The middle of its exposure.</param>
/// <param name="LengthUs">Null when it was not recorded.</param>
internal readonly record struct Exposure(long TimeUs, long? LengthUs);

/// <summary>The event rate and the exposures of a recording, as far as it has been read. Any thread may use it.</summary>
internal sealed class Activity
{
    private const int Bins = 1 << 19, FinestShift = 6;

    private readonly Lock _gate = new();
    private readonly List<Exposure> _exposures = [];

    // OFF and ON counts, side by side, in bins of 2^shift microseconds. Pairs of bins merge when they run out.
    private readonly float[] _counts = new float[2 * Bins];
    private int _shift = FinestShift;
    private long _binsFromUs, _lastEventUs, _events, _frames;

    /// <summary>The numbers of events and frames, and the time of the last of each.</summary>
    public (long Events, long? LastEventUs, long Frames, long? LastFrameUs) Totals
    {
        get
        {
            lock (_gate)
                return (_events, _events > 0 ? _lastEventUs : null, _frames, _exposures.Count > 0 ? _exposures[^1].TimeUs : null);
        }
    }

    /// <param name="events">In time order, and not empty.</param>
    public void Add(ReadOnlySpan<Event> events)
    {
        lock (_gate)
        {
            if (_events == 0)
                _binsFromUs = events[0].TimeUs;
            (_events, _lastEventUs) = (_events + events.Length, events[^1].TimeUs);
            while ((_lastEventUs - _binsFromUs) >> _shift >= Bins)
                Coarsen();
            foreach (ref readonly var e in events)
                _counts[2 * (Math.Max(0, e.TimeUs - _binsFromUs) >> _shift) + (e.IsOn ? 1 : 0)]++;
        }
    }

    public void Add(Frame frame)
    {
        lock (_gate)
        {
            _exposures.Add(new(frame.TimeUs, frame.ExposureUs));
            _frames++;
        }
    }

    /// <summary>
    /// Lets go of what is older than a time, so that a stream needs no more room, and no coarser bins, as it goes on.
    /// </summary>
    public void Forget(long beforeUs)
    {
        lock (_gate)
        {
            _exposures.RemoveRange(0, Math.Max(0, _exposures.CountBefore(beforeUs, exposure => exposure.TimeUs) - 1));
            long stale = (beforeUs - _binsFromUs) >> _shift;
            if (_events == 0 || stale < Bins / 4)
                return;
            int dropped = 2 * (int)Math.Min(stale, Bins);
            _counts.AsSpan(dropped).CopyTo(_counts);
            _counts.AsSpan(_counts.Length - dropped).Clear();
            _binsFromUs += stale << _shift;
        }
    }

    /// <summary>Events a second of one polarity, in equal parts of [from, to) on the events' clock.</summary>
    public float[] Rates(long fromUs, long toUs, int parts, bool isOn)
    {
        float[] rates = new float[parts];
        lock (_gate)
        {
            double binUs = 1L << _shift, start = (fromUs - _binsFromUs) / binUs, step = (toUs - fromUs) / binUs / parts;
            for (int part = 0; part < parts; part++)
            {
                double left = start + part * step, right = left + step, count = 0;
                for (int bin = (int)Math.Clamp(left, 0, Bins); bin < Math.Min(right, Bins); bin++)
                    count += _counts[2 * bin + (isOn ? 1 : 0)] * (Math.Min(right, bin + 1) - Math.Max(left, bin));
                rates[part] = (float)(count / (step * binUs * 1e-6));
            }
        }
        return rates;
    }

    /// <summary>The exposures in [from, to) with one more at each end, thinned evenly to about so many if there are more.</summary>
    public Exposure[] Exposures(long fromUs, long toUs, int most)
    {
        lock (_gate)
        {
            int first = Math.Max(0, _exposures.CountBefore(fromUs, exposure => exposure.TimeUs) - 1);
            int count = Math.Min(_exposures.Count, _exposures.CountBefore(toUs, exposure => exposure.TimeUs) + 1) - first;
            int kept = Math.Min(count, most);
            return [.. Enumerable.Range(0, kept).Select(i => _exposures[first + (int)((long)i * count / kept)])];
        }
    }

    private void Coarsen()
    {
        for (int i = 0; i < Bins; i++)
            _counts[i] = _counts[2 * i - i % 2] + _counts[2 * i - i % 2 + 2];
        _counts.AsSpan(Bins).Clear();
        _shift++;
    }
}
