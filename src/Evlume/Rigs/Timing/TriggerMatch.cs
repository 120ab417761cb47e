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
    private readonly double _stampScale;
    private readonly long _periodUs;

    /// <summary>Pairs one frame with one pulse, and follows the rest outwards from there.</summary>
    public TriggerMatch(FrameActivity frames, PulseTrain train, int frame, int pulse)
    {
        (_stamps, Train) = (frames.Timings, train);
        (_startsUs, _lengthsUs) = (new long?[_stamps.Length], new long?[_stamps.Length]);

        // Stamps that were made up from a nominal rate tell the order of the frames and no more.
        long framePeriodUs = frames.PeriodUs;
        double pulsesPerFrame = (double)framePeriodUs / train.PeriodUs;
        bool isSteady = _stamps.Zip(_stamps.Skip(1)).All(pair => Math.Abs(pair.Second.TimeUs - pair.First.TimeUs - framePeriodUs) <= 2);
        bool isNominal = isSteady && Math.Abs(pulsesPerFrame / Math.Max(1, Math.Round(pulsesPerFrame)) - 1) > Clock.GreatestDrift;
        _stampScale = isNominal ? 1 / pulsesPerFrame : 1;
        _periodUs = Math.Min((long)(framePeriodUs * _stampScale), train.PeriodUs);

        Follow(frame, pulse, 1);
        Follow(frame, pulse, -1);
        int[] paired = [.. Enumerable.Range(0, _stamps.Length).Where(i => _startsUs[i] is not null)];
        Paired = paired.Length;
        Clock = FitClock(paired, isNominal);
        Timings = Retime();
        Expected = Timings.Count(timing => Clock.ToEvents(timing.TimeUs) is var us && us >= train.StartsUs[0] && us <= train.StartsUs[^1]);
    }

    public PulseTrain Train { get; }

    /// <summary>How many frames found a pulse.</summary>
    public int Paired { get; }

    /// <summary>How many frames were taken while pulses were being recorded.</summary>
    public int Expected { get; }

    /// <summary>The straight line through the pulses and the stamps.</summary>
    public Clock Clock { get; }

    /// <summary>Each frame's exposure on the frames' clock, free of the jitter in its stamp.</summary>
    public FrameTiming[] Timings { get; }

    /// <summary>False when the pulses evidently do not mark these frames.</summary>
    public bool IsPlausible => Paired >= 3 && Paired >= 0.85 * Expected;

    /// <summary>The pairing that gives a frame the pulse that starts nearest to a time on the events' clock.</summary>
    public static TriggerMatch Near(FrameActivity frames, PulseTrain train, int frame, long startUs) =>
        new(frames, train, frame, NearestPulse(train, startUs));

    public IRecording Apply(IRecording recording) =>
        new RetimedRecording(recording, Clock, [.. _stamps.Select(stamp => stamp.TimeUs)], Timings);

    private static int NearestPulse(PulseTrain train, long timeUs)
    {
        int found = Array.BinarySearch(train.StartsUs, timeUs);
        int after = Math.Clamp(found >= 0 ? found : ~found, 1, train.StartsUs.Length - 1);
        return train.StartsUs[after] - timeUs < timeUs - train.StartsUs[after - 1] ? after : after - 1;
    }

    private double Elapsed(int frame) => (_stamps[frame].TimeUs - _stamps[0].TimeUs) * _stampScale;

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

    private Clock FitClock(int[] paired, bool isNominal)
    {
        long eventUs = Middle(paired[0]), frameUs = _stamps[0].TimeUs;
        if (isNominal)
            return new(eventUs, frameUs + (long)Elapsed(paired[0]));
        double meanX = paired.Average(i => (double)(Middle(i) - eventUs)), meanY = paired.Average(Elapsed);
        double spread = paired.Sum(i => Math.Pow(Middle(i) - eventUs - meanX, 2));
        double slope = spread > 0 ? paired.Sum(i => (Middle(i) - eventUs - meanX) * (Elapsed(i) - meanY)) / spread : 1;
        return new(
            eventUs + (long)Math.Round(meanX), frameUs + (long)Math.Round(meanY), Math.Clamp(slope - 1, -Clock.GreatestDrift, Clock.GreatestDrift));
    }

    private FrameTiming[] Retime()
    {
        var timings = new FrameTiming[_stamps.Length];
        long? lengthUs = _lengthsUs.FirstOrDefault(length => length is not null);
        for (int i = 0; i < timings.Length; i++)
        {
            long timeUs = _startsUs[i] is null ? _stamps[0].TimeUs + (long)Elapsed(i) : Clock.ToFrames(Middle(i));
            lengthUs = _lengthsUs[i] ?? _stamps[i].LengthUs ?? lengthUs;
            timings[i] = new(i == 0 ? timeUs : Math.Max(timeUs, timings[i - 1].TimeUs + 1), lengthUs);
        }
        return timings;
    }
}
