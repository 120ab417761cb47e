namespace Evlume.Rigs;

/// <summary>Frames paired with the pulses that mark their exposures.</summary>
/// <remarks>
/// The frames' own stamps say how many pulses lie between two frames, so a dropped frame leaves a pulse unused, a stray pulse is
/// passed over, and a frame whose pulse was lost keeps its stamp. Only where the pairing starts has to come from outside.
/// </remarks>
internal sealed class TriggerMatch
{
    // Of a frame interval: how far a stamp may be from its pulse.
    private const double Tolerance = 0.4;

    private readonly FrameTiming[] _stamps;
    private readonly long?[] _startsUs, _lengthsUs;
    private readonly long _periodUs;

    /// <summary>Pairs one frame with one pulse, and follows the rest outwards from there.</summary>
    public TriggerMatch(FrameActivity frames, PulseTrain train, int frame, int pulse)
    {
        (_stamps, Train) = (frames.Timings, train);
        (_startsUs, _lengthsUs) = (new long?[_stamps.Length], new long?[_stamps.Length]);
        _periodUs = Math.Min(frames.PeriodUs, train.PeriodUs);

        Follow(frame, pulse, 1);
        Follow(frame, pulse, -1);
        int[] paired = [.. Enumerable.Range(0, _stamps.Length).Where(i => _startsUs[i] is not null)];
        Paired = paired.Length;
        Clock = FitClock(paired);
        Timings = Retime();

        // The frames that were taken while pulses were being recorded should nearly all have one, and not be a few that fit by chance.
        int expected = Timings.Count(
            timing => Clock.ToEvents(timing.TimeUs) is var us && us >= train.StartsUs[0] && us <= train.StartsUs[^1]);
        IsPlausible = Paired >= Math.Max(3, Math.Max(0.85 * expected, Math.Min(_stamps.Length, train.StartsUs.Length) / 3));
    }

    public PulseTrain Train { get; }

    /// <summary>How many frames found a pulse.</summary>
    public int Paired { get; }

    /// <summary>The straight line through the pulses and the stamps.</summary>
    public Clock Clock { get; }

    /// <summary>Each frame's exposure on the frames' clock, free of the jitter in its stamp.</summary>
    public FrameTiming[] Timings { get; }

    /// <summary>False when the pulses evidently do not mark these frames.</summary>
    public bool IsPlausible { get; }

    /// <summary>The pairing that gives a frame the pulse that starts nearest to a time on the events' clock.</summary>
    public static TriggerMatch Near(FrameActivity frames, PulseTrain train, int frame, long startUs) =>
        new(frames, train, frame, NearestPulse(train, startUs));

    private static int NearestPulse(PulseTrain train, long timeUs)
    {
        int found = Array.BinarySearch(train.StartsUs, timeUs);
        int after = Math.Clamp(found >= 0 ? found : ~found, 1, train.StartsUs.Length - 1);
        return train.StartsUs[after] - timeUs < timeUs - train.StartsUs[after - 1] ? after : after - 1;
    }

    private double Elapsed(int frame) => _stamps[frame].TimeUs - _stamps[0].TimeUs;

    private void Follow(int frame, int pulse, int direction)
    {
        // The offset is a running mean: it follows drift, but not the jitter of one stamp.
        double offsetUs = Train.StartsUs[pulse] - Elapsed(frame);
        long? widthUs = Train.WidthUs;
        for (int last = pulse - direction, seen = 0; frame >= 0 && frame < _stamps.Length; frame += direction)
        {
            long expectedUs = (long)(Elapsed(frame) + offsetUs);
            int nearest = NearestPulse(Train, expectedUs), best = -1;
            for (int i = Math.Max(0, nearest - 2); i <= Math.Min(Train.StartsUs.Length - 1, nearest + 2); i++)
            {
                bool isFree = (i - last) * direction > 0 && Math.Abs(Train.StartsUs[i] - expectedUs) <= Tolerance * _periodUs;
                if (isFree && (best < 0 || Misfit(i) < Misfit(best)))
                    best = i;
            }
            if (best < 0)
                continue;
            offsetUs += (Train.StartsUs[best] - expectedUs) / (double)Math.Min(++seen, 8);
            (last, widthUs) = (best, Train.WidthsUs[best] ?? widthUs);

            // A frame that records its exposure knows best: the pulse may be a trigger of fixed width.
            (_startsUs[frame], _lengthsUs[frame]) = (Train.StartsUs[best], _stamps[frame].LengthUs ?? widthUs);

            long Misfit(int i) => Math.Abs(Train.StartsUs[i] - expectedUs) + Math.Abs(Train.WidthsUs[i] - widthUs ?? 0);
        }
    }

    private long Middle(int frame) => _startsUs[frame]!.Value + (_lengthsUs[frame] ?? 0) / 2;

    private Clock FitClock(int[] paired)
    {
        long eventUs = Middle(paired[0]), frameUs = _stamps[0].TimeUs;
        double meanX = paired.Average(i => (double)(Middle(i) - eventUs)), meanY = paired.Average(Elapsed);
        double spread = paired.Sum(i => Math.Pow(Middle(i) - eventUs - meanX, 2));
        double slope = spread > 0 ? paired.Sum(i => (Middle(i) - eventUs - meanX) * (Elapsed(i) - meanY)) / spread : 1;
        double drift = Math.Clamp(slope - 1, -Clock.GreatestDrift, Clock.GreatestDrift);
        return new(eventUs + (long)Math.Round(meanX), frameUs + (long)Math.Round(meanY), drift);
    }

    private FrameTiming[] Retime()
    {
        var timings = new FrameTiming[_stamps.Length];
        long? lengthUs = _lengthsUs.FirstOrDefault(length => length is not null);
        for (int i = 0; i < timings.Length; i++)
        {
            long timeUs = _startsUs[i] is null ? _stamps[i].TimeUs : Clock.ToFrames(Middle(i));
            lengthUs = _lengthsUs[i] ?? _stamps[i].LengthUs ?? lengthUs;
            timings[i] = new(i == 0 ? timeUs : Math.Max(timeUs, timings[i - 1].TimeUs + 1), lengthUs);
        }
        return timings;
    }
}
