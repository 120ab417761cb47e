using Evlume.IO.Detection;
using Evlume.IO.Text;

namespace Evlume.IO.Normalising;

/// <summary>
/// A recording's events in time order. Readers start on the assumption that the file is nearly in order. One that finds it is
/// not has the file surveyed, and goes on by the resulting plan, provided that what it has handed on so far still stands.
/// </summary>
internal sealed class OrderedEvents : IDisposable
{
    private readonly RawRecording _raw;
    private readonly string _name;
    private readonly ReadOptions _options;
    private readonly Lazy<EventSurvey> _survey;
    private readonly Lazy<TimePlan> _plan;
    private readonly Lazy<SortedEvents> _sorted;
    private readonly SensorBounds _bounds;
    private volatile bool _provedSorted, _mustSort;

    public OrderedEvents(RawRecording raw, RecordingInfo info, Lazy<EventSurvey> survey, ReadOptions options)
    {
        (_raw, _name, _survey, _options) = (raw, info.Name, survey, options);
        _bounds = new(info.Name, info.Width, info.Height, options);
        _plan = new(() => TimePlan.For(survey.Value, raw.ReadFrames(long.MinValue).Select(frame => frame.TimeUs), _name, options));
        _sorted = new(() =>
        {
            using var reader = Stored(_plan.Value, long.MinValue);
            return new(reader, options.Cancellation);
        });
    }

    /// <summary>The plan, for which the file is surveyed if it has not been.</summary>
    public TimePlan Plan => _plan.Value;

    /// <summary>The plan if there is a reason to make one, or it costs nothing more.</summary>
    public TimePlan? PlanIfDue => _survey.IsValueCreated || _options.TimeJumps is not null || _raw.ShowsTimeJumps ? Plan : null;

    public static string SlightDisorder(string name) =>
        $"{name}: some events are slightly out of time order, and are put in their place.";

    public IEventReader Read(long fromUs) => new Reader(this, fromUs);

    /// <summary>The events inside the sensor, in stored order and with their stored times.</summary>
    public IEventReader ReadStored() => Stored(null, long.MinValue);

    public void Dispose()
    {
        _bounds.Dispose();
        if (_sorted.IsValueCreated)
            _sorted.Value.Dispose();
    }

    private IEventReader Stored(TimePlan? plan, long fromUs)
    {
        if (plan is { EditsEvents: true })
            return _bounds.Apply(plan.Apply(_raw.ReadEvents(long.MinValue)), fromStart: true);
        return _bounds.Apply(_raw.ReadEvents(fromUs), fromUs == long.MinValue);
    }

    private (IEventReader Events, ReorderBuffer? Buffer) Open(long fromUs)
    {
        var plan = PlanIfDue;
        if (_mustSort || plan is { Sort: true })
            return (_sorted.Value.Read(fromUs), null);
        var stored = Stored(plan, fromUs);
        bool sorted = _provedSorted || (plan is not null && _survey.Value.IsSorted);
        var buffer = sorted ? null : new ReorderBuffer(stored, stopsAtJumps: plan is null);
        return (FilteredEventReader.From(fromUs, buffer ?? stored, _options.Cancellation), buffer);
    }

    private sealed class Reader(OrderedEvents owner, long fromUs) : IEventReader
    {
        private (IEventReader Events, ReorderBuffer? Buffer) _source = owner.Open(fromUs);
        private long _handed;
        private Event _last;

        public double? Progress => _source.Events.Progress;

        public int Read(Span<Event> buffer)
        {
            int count;
            while ((count = _source.Events.Read(buffer)) == 0 && _source.Buffer is { Disorder: not Disorder.None } failed)
                StartAgain(failed.Disorder, buffer);
            if (count > 0)
                (_handed, _last) = (_handed + count, buffer[count - 1]);
            else if (fromUs == long.MinValue && _source.Buffer is { Reordered: false } && !owner._plan.IsValueCreated)
                owner._provedSorted = true;
            return count;
        }

        public void Dispose()
        {
            if (_source.Buffer is { Reordered: true, Disorder: Disorder.None })
                owner._options.Notify?.Invoke(SlightDisorder(owner._name));
            _source.Events.Dispose();
        }

        private void StartAgain(Disorder disorder, Span<Event> buffer)
        {
            bool sorts = owner.Plan.Sort;
            if (disorder == Disorder.TooLate && !sorts)
            {
                owner._mustSort = true;
                owner._options.Notify?.Invoke($"{owner._name}: some events are far out of time order, so all are sorted.");
            }
            _source.Events.Dispose();
            _source = owner.Open(fromUs);
            Event last = default;
            for (long left = _handed, count; left > 0; left -= count)
            {
                count = _source.Events.Read(buffer[..(int)Math.Min(left, buffer.Length)]);
                if (count == 0)
                    break;
                last = buffer[(int)count - 1];
            }
            if (last != _last)
            {
                throw new EvlumeException($"{owner._name}: after {TimeUnits.Seconds(_last.TimeUs)} s come events that belong "
                    + "earlier. Pass --time-jumps sort, which sorts them before anything else.");
            }
        }
    }
}
