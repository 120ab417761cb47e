using System.Runtime.CompilerServices;
using Evlume.IO.Detection;

namespace Evlume.IO.Normalising;

/// <summary>Stored events between two jumps back in time.</summary>
internal sealed class Stretch(long firstIndex, long startUs)
{
    /// <summary>A step back of more than this is a jump, whatever came before.</summary>
    public const long JumpUs = 100_000;

    private const long ShortestJumpUs = 5_000;

    public long FirstIndex => firstIndex;

    public long StartUs { get; } = startUs;

    public long EndUs { get; set; } = startUs;

    public long Count { get; set; }

    public long OnCount { get; set; }

    /// <summary>True when some event's time lies within the stretch before.</summary>
    public bool OverlapsPrevious { get; set; }

    public (int Left, int Top, int Right, int Bottom) Bounds { get; set; } = (int.MaxValue, int.MaxValue, 0, 0);

    /// <summary>Tells a jump from a packet that is a little late: it is long, or it leads back to about the start.</summary>
    public static bool IsJump(long startUs, long latestUs, long timeUs) =>
        latestUs - timeUs > JumpUs || (latestUs - timeUs > ShortestJumpUs && Restarts(startUs, latestUs, timeUs));

    public static bool Restarts(long startUs, long latestUs, long timeUs) => timeUs - startUs < (latestUs - startUs) / 10;
}

/// <summary>What one pass over all the stored events finds.</summary>
internal sealed class EventSurvey
{
    /// <summary>Stretches and strays are listed up to this many.</summary>
    public const int MostListed = 4096;

    private const long StrayUs = 10_000_000, NeighbourUs = 1_000_000;

    private readonly List<Stretch> _stretches = [];
    private readonly List<long> _strays = [];
    private (Event Event, long Index)? _suspect;
    private long _previousUs;

    private EventSurvey()
    {
    }

    public Footprint Footprint { get; } = new();

    public long Count => Footprint.Count;

    public long OnCount { get; private set; }

    public long LeastUs { get; private set; } = long.MaxValue;

    public long GreatestUs { get; private set; } = long.MinValue;

    public bool IsSorted { get; private set; } = true;

    public IReadOnlyList<Stretch> Stretches => _stretches;

    /// <summary>The indices of single events whose time is far from that of both neighbours.</summary>
    public IReadOnlyList<long> Strays => _strays;

    public static EventSurvey Of(RawRecording raw, CancellationToken cancellation)
    {
        using var reader = raw.ReadEvents(long.MinValue);
        return Of(reader, cancellation);
    }

    public static EventSurvey Of(IEventReader reader, CancellationToken cancellation)
    {
        var survey = new EventSurvey();
        var buffer = new Event[1 << 14];
        for (int count; (count = reader.Read(buffer)) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            survey.Add(buffer.AsSpan(0, count));
        }
        if (survey._suspect is var (last, index))
            survey.Place(last, index);
        return survey;
    }

    private void Add(ReadOnlySpan<Event> events)
    {
        long index = Count;
        Footprint.Add(events);
        if (index > 0 && _suspect is null && events[0].TimeUs >= GreatestUs && events[^1].TimeUs - _previousUs < StrayUs
            && EventChecks.AreInOrder(events))
        {
            AddInOrder(events);
            return;
        }
        foreach (ref readonly var e in events)
        {
            OnCount += e.IsOn ? 1 : 0;
            IsSorted &= e.TimeUs >= GreatestUs;
            (LeastUs, GreatestUs) = (Math.Min(LeastUs, e.TimeUs), Math.Max(GreatestUs, e.TimeUs));
            if (_suspect is var (suspect, suspectIndex))
            {
                _suspect = null;
                if (Math.Abs((double)e.TimeUs - _previousUs) < NeighbourUs && _strays.Count < MostListed)
                    _strays.Add(suspectIndex);
                else
                    Place(suspect, suspectIndex);
            }
            if (index > 0 && (ulong)(e.TimeUs - _previousUs + StrayUs) > 2 * StrayUs)
                _suspect = (e, index);
            else
                Place(e, index);
            index++;
        }
    }

    // Events that carry on from the latest time, with no long gap, can be neither a jump nor a stray.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddInOrder(ReadOnlySpan<Event> events)
    {
        var stretch = _stretches[^1];
        var (left, top, right, bottom) = stretch.Bounds;
        int on = 0;
        foreach (ref readonly var e in events)
        {
            on += e.IsOn ? 1 : 0;
            (left, top, right, bottom) = (Math.Min(left, e.X), Math.Min(top, e.Y), Math.Max(right, e.X), Math.Max(bottom, e.Y));
        }
        stretch.Bounds = (left, top, right, bottom);
        (stretch.Count, stretch.OnCount, OnCount) = (stretch.Count + events.Length, stretch.OnCount + on, OnCount + on);
        stretch.EndUs = GreatestUs = _previousUs = events[^1].TimeUs;
    }

    private void Place(in Event e, long index)
    {
        _previousUs = e.TimeUs;
        if (_stretches.Count == 0 || (e.TimeUs < _stretches[^1].EndUs && _stretches.Count < MostListed
            && Stretch.IsJump(_stretches[^1].StartUs, _stretches[^1].EndUs, e.TimeUs)))
        {
            _stretches.Add(new(index, e.TimeUs));
        }
        var stretch = _stretches[^1];
        stretch.EndUs = Math.Max(stretch.EndUs, e.TimeUs);
        stretch.Count++;
        stretch.OnCount += e.IsOn ? 1 : 0;
        var (left, top, right, bottom) = stretch.Bounds;
        if (e.X < left || e.Y < top || e.X > right || e.Y > bottom)
            stretch.Bounds = (Math.Min(left, e.X), Math.Min(top, e.Y), Math.Max(right, e.X), Math.Max(bottom, e.Y));
        if (!stretch.OverlapsPrevious && _stretches.Count > 1)
            stretch.OverlapsPrevious = e.TimeUs > _stretches[^2].StartUs && e.TimeUs < _stretches[^2].EndUs;
    }
}
