using Evlume.IO.Text;

namespace Evlume.IO.Normalising;

/// <summary>From a stored event on, the clock has started again and an offset is added.</summary>
internal readonly record struct ClockReset(long FirstIndex, long OffsetUs);

/// <summary>How to bring stored events whose time jumps back into one rising order.</summary>
/// <param name="Sort">True when they must be sorted as a whole.</param>
/// <param name="Resets">Where the clock was reset or wrapped.</param>
/// <param name="Strays">The indices of events to drop.</param>
internal sealed record TimePlan(bool Sort, IReadOnlyList<ClockReset> Resets, IReadOnlyList<long> Strays)
{
    private const int MostResets = 64;

    // The widths of the counters in cameras and in files.
    private static readonly int[] CounterBits = [24, 30, 31, 32, 34];

    /// <summary>Decides from a survey, and gives notice of the decision.</summary>
    /// <param name="survey">The stored events.</param>
    /// <param name="frameTimes">The stored frames' times, which are read only to confirm a reset.</param>
    /// <param name="name">What messages call the recording.</param>
    /// <param name="options">May hold the answer.</param>
    public static TimePlan For(EventSurvey survey, IEnumerable<long> frameTimes, string name, ReadOptions options)
    {
        var jumps = survey.Stretches.Zip(survey.Stretches.Skip(1), (before, after) => (Before: before, After: after)).ToList();
        bool wraps = jumps.All(jump => Period(jump.Before, jump.After) is not null);
        bool sort = options.TimeJumps is { } told ? told == TimeJumps.Sort && !survey.IsSorted && (jumps.Count == 0 || !wraps)
            : !wraps && (jumps.Count > MostResets
                || !(jumps.All(jump => LooksLikeReset(jump.Before, jump.After)) || Jumps(frameTimes) == jumps.Count));
        if (sort)
        {
            options.Notify?.Invoke($"{name}: the events are not in time order, and are sorted (--time-jumps overrides this).");
            return new(true, [], []);
        }
        if (survey.Stretches.Count == EventSurvey.MostListed)
        {
            throw new EvlumeException(
                $"{name}: time jumps back more than {jumps.Count} times, too often for resets: pass --time-jumps sort.");
        }

        List<ClockReset> resets = [];
        foreach (var (before, after) in jumps)
        {
            resets.Add(new(
                after.FirstIndex, resets.LastOrDefault().OffsetUs + (Period(before, after) ?? before.EndUs + 1 - after.StartUs)));
        }
        if (resets.Count > 0)
        {
            string jump = $"the events' time jumps from {TimeUnits.Seconds(jumps[0].Before.EndUs)} s back to "
                + $"{TimeUnits.Seconds(jumps[0].After.StartUs)} s at event {resets[0].FirstIndex + 1}";
            if (!wraps && options.TimeJumps is null && FramesDeny(survey, resets[^1], frameTimes))
            {
                throw new EvlumeException(
                    $"{name}: {jump}, but the frames' does not. Pass --time-jumps sort, or join if the clock was reset.");
            }
            string more = resets.Count > 1 ? $", and {resets.Count - 1} more times" : "";
            options.Notify?.Invoke(wraps ? $"{name}: {jump}{more}. The clock has wrapped, and is unwrapped."
                : $"{name}: {jump}{more}. This is taken for a clock reset, and time carries on (--time-jumps overrides this).");
        }
        if (survey.Strays.Count > 0)
        {
            options.Notify?.Invoke(
                $"{name}: {survey.Strays.Count} events with wild times are dropped, the first being event {survey.Strays[0] + 1}.");
        }
        return new(false, resets, survey.Strays);
    }

    public bool EditsEvents => Resets.Count + Strays.Count > 0;

    /// <summary>Applies the offsets and drops the strays. The reader must stand at the first stored event.</summary>
    public IEventReader Apply(IEventReader stored) => EditsEvents ? new EditedReader(stored, this) : stored;

    private static long? Period(Stretch before, Stretch after) => CounterBits.Select(bits => (long?)(1L << bits))
        .FirstOrDefault(
            period => after.StartUs + period - before.EndUs is { } gap && gap > 0 && gap < period >> 10 && before.EndUs < period);

    // What is merely in another order shows it: by polarity, by region, or as pieces whose times fit together.
    private static bool LooksLikeReset(Stretch before, Stretch after)
    {
        var (first, second) = (before.Bounds, after.Bounds);
        bool byPolarity = (before.OnCount == 0 && after.OnCount == after.Count)
            || (after.OnCount == 0 && before.OnCount == before.Count);
        bool byRegion = first.Right < second.Left || second.Right < first.Left || first.Bottom < second.Top
            || second.Bottom < first.Top;
        bool fitsIn = !after.OverlapsPrevious && after.EndUs > before.StartUs - Stretch.JumpUs;
        return Period(before, after) is not null
            || (Stretch.Restarts(before.StartUs, before.EndUs, after.StartUs) && !byPolarity && !byRegion && !fitsIn);
    }

    private static int Jumps(IEnumerable<long> frameTimes)
    {
        long[] times = [.. frameTimes];
        return times.Zip(times.Skip(1)).Count(step => step.Second < step.First - Stretch.JumpUs);
    }

    // Frames that never step back, and end nearer the stored end than the joined one, speak against a reset.
    private static bool FramesDeny(EventSurvey survey, ClockReset last, IEnumerable<long> frameTimes)
    {
        long? latest = null;
        foreach (long timeUs in frameTimes)
        {
            if (timeUs < latest)
                return false;
            latest = timeUs;
        }
        return latest < survey.GreatestUs / 2 + (survey.Stretches[^1].EndUs + last.OffsetUs) / 2;
    }

    private sealed class EditedReader(IEventReader stored, TimePlan plan) : IEventReader
    {
        private long _index, _offsetUs;
        private int _reset, _stray;

        public double? Progress => stored.Progress;

        public int Read(Span<Event> buffer)
        {
            int kept = 0;
            for (int count; kept == 0 && (count = stored.Read(buffer)) > 0;)
            {
                for (int i = 0; i < count; i++, _index++)
                {
                    if (_reset < plan.Resets.Count && plan.Resets[_reset].FirstIndex == _index)
                        _offsetUs = plan.Resets[_reset++].OffsetUs;
                    if (_stray < plan.Strays.Count && plan.Strays[_stray] == _index)
                        _stray++;
                    else
                        buffer[kept++] = buffer[i] with { TimeUs = buffer[i].TimeUs + _offsetUs };
                }
            }
            return kept;
        }

        public void Dispose() => stored.Dispose();
    }
}

/// <summary>Carries the events' clock resets over to frames or triggers, which meet them in the same order.</summary>
internal sealed class ResetFollower(Func<IReadOnlyList<ClockReset>> resets)
{
    private int _passed;
    private long _offsetUs;
    private long? _previousUs;

    /// <summary>The next stored time on the joined clock. The resets are asked for only when time steps back.</summary>
    public long Next(long storedUs)
    {
        if (storedUs + _offsetUs < _previousUs && resets() is var all && _passed < all.Count)
        {
            long stay = _previousUs.Value - (storedUs + _offsetUs), move = storedUs + all[_passed].OffsetUs - _previousUs.Value;
            if (Math.Abs((double)move) < 2.0 * stay)
                _offsetUs = all[_passed++].OffsetUs;
        }
        _previousUs = storedUs + _offsetUs;
        return _previousUs.Value;
    }
}
