using Evlume.IO.Detection;
using Evlume.IO.Text;

namespace Evlume.IO.Normalising;

/// <summary>Makes any stored recording keep the promises of <see cref="IRecording"/>, and says what that took.</summary>
internal sealed class NormalisedRecording : IRecording
{
    private const int SizeSample = 1 << 18;
    private const long NearUs = 10_000;

    private readonly RawRecording _raw;
    private readonly ReadOptions _options;
    private readonly Lazy<EventSurvey> _survey;
    private readonly OrderedEvents _events;
    private readonly Lazy<string?> _miss;

    /// <summary>Takes over a stored recording. It reads all the events only if the sensor's size cannot be found otherwise.</summary>
    public NormalisedRecording(RawRecording raw, string name, ReadOptions options)
    {
        (_raw, _options) = (raw, options);
        _survey = new(() => EventSurvey.Of(raw, options.Cancellation));
        var (width, height) = options.SensorSize ?? raw.Size ?? InferSize(name);
        if (width is < 1 or > Limits.SensorSide || height is < 1 or > Limits.SensorSide)
        {
            throw new EvlumeException(
                $"{name}: a sensor of {width}x{height} is outside the limits of 1 to {Limits.SensorSide} a side. Pass --sensor-size.");
        }
        Info = new(width, height)
        {
            Name = name,
            Format = raw.Format,
            Bayer = options.Bayer ?? raw.Bayer,
            Stated = raw.Stated,
            Response = raw.Response,
        };
        _events = new(raw, Info, _survey, options);
        _miss = new(FindMiss);
    }

    public RecordingInfo Info { get; }

    /// <summary>Both time ranges in a sentence, when the frames and the events do not meet; otherwise null.</summary>
    public string? ClockMismatch => _miss.Value;

    public IEventReader ReadEvents(long fromUs = long.MinValue) => _events.Read(fromUs);

    public IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue)
    {
        foreach (var frame in Frames(fromUs))
        {
            if (!_miss.IsValueCreated && ClockMismatch is { } mismatch)
                _options.Notify?.Invoke(mismatch);
            yield return frame;
        }
    }

    public IEnumerable<Trigger> ReadTriggers()
    {
        var clock = Follower();
        var joined = _raw.ReadTriggers().Select(edge => edge with { TimeUs = clock.Next(edge.TimeUs) });
        foreach (var trigger in joined.OrderBy(edge => edge.TimeUs))
            yield return trigger;
    }

    /// <summary>Counts the events inside the sensor as they are stored, and gives every notice that reading them would.</summary>
    public (EventSurvey Inside, long Outside) Survey()
    {
        var all = _survey.Value;
        if (!_events.Plan.Sort && !all.IsSorted && !_events.Plan.EditsEvents)
            _options.Notify?.Invoke(OrderedEvents.SlightDisorder(Info.Name));
        if (all.Footprint.Outside(Info.Width, Info.Height) == 0)
            return (all, 0);
        using var reader = _events.ReadStored();
        var inside = EventSurvey.Of(reader, _options.Cancellation);
        return (inside, all.Count - inside.Count);
    }

    public void Dispose()
    {
        _events.Dispose();
        _raw.Dispose();
    }

    private IEnumerable<Frame> Frames(long fromUs = long.MinValue)
    {
        // Stored times say nothing of where to start once a clock has been reset.
        bool seeks = fromUs != long.MinValue && _events.PlanIfDue is not { Resets.Count: > 0 };
        return OrderedFrames.Of(_raw.ReadFrames(seeks ? fromUs : long.MinValue), Follower(), Info.Name, _options.Notify)
            .Where(frame => frame.TimeUs >= fromUs);
    }

    private ResetFollower Follower() => new(() => _events.Plan.Resets);

    private (int Width, int Height) InferSize(string name)
    {
        (int Width, int Height)? frames = _raw.ReadFrames(long.MinValue).FirstOrDefault() is { } frame
            ? (frame.Width, frame.Height)
            : null;
        if (frames is { } likely && FirstEventsFill(likely))
            return likely;
        var footprint = _survey.Value.Footprint;
        if (footprint.Count == 0)
            return frames ?? throw new EvlumeException($"{name} holds no events and no frames: check that it is the right file.");
        var size = footprint.Sensor(frames);
        if (size != frames && size.Width > 0 && size.Height > 0)
        {
            _options.Notify?.Invoke(
                $"{name} does not state the sensor's size: the events suggest {size.Width}x{size.Height} "
                + "(--sensor-size overrides this).");
        }
        else if (size == frames && !footprint.Confirms(size))
        {
            _options.Notify?.Invoke(
                $"{name} does not state the sensor's size: it is taken to be the frames' {size.Width}x{size.Height}, though the "
                + $"events reach only {footprint.Extent.Width}x{footprint.Extent.Height} (--sensor-size overrides this).");
        }
        return size;
    }

    private bool FirstEventsFill((int Width, int Height) size)
    {
        using var reader = _raw.ReadEvents(long.MinValue);
        var footprint = new Footprint();
        var buffer = new Event[1 << 14];
        for (int count; footprint.Count < SizeSample && (count = reader.Read(buffer)) > 0;)
        {
            footprint.Add(buffer.AsSpan(0, count));
            if (footprint.Count >= buffer.Length && footprint.Confirms(size))
                return true;
        }
        return false;
    }

    // They meet when whichever starts first is still going when the other starts, which is quick to see.
    private string? FindMiss()
    {
        if (_options.HasSeparateClocks || Frames().FirstOrDefault() is not { } frame || ReadEvents().TakeFirst() is not { } first)
            return null;
        long margin = (frame.ExposureUs ?? 0) / 2 + NearUs, lagUs = _options.LagUs, frameUs = frame.TimeUs + lagUs;
        bool meet = first.TimeUs <= frameUs + margin
            ? first.TimeUs >= frameUs - margin || ReadEvents(frameUs - margin).TakeFirst() is not null
            : Frames(first.TimeUs - lagUs - margin).Any();
        if (meet)
            return null;
        static string Range(long firstUs, long lastUs) => $"from {TimeUnits.Seconds(firstUs)} to {TimeUnits.Seconds(lastUs)} s";
        return $"{Info.Name}: the frames run {Range(frame.TimeUs, Frames().Last().TimeUs)} and the events "
            + $"{Range(_survey.Value.LeastUs, _survey.Value.GreatestUs)}, so they never meet"
            + (lagUs == 0 ? ". " : $" at a lag of {TimeUnits.Seconds(lagUs)} s. ")
            + "If the cameras have separate clocks, pass --sync auto; if a unit is wrong, --time-unit or --frame-time-unit.";
    }
}
