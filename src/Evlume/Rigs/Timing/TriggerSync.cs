namespace Evlume.Rigs;

/// <summary>Chooses among the ways to pair frames with trigger pulses.</summary>
internal sealed class TriggerSync(FrameActivity frames, IReadOnlyList<PulseTrain> trains)
{
    // How many frames or pulses at either end may be without a partner, in a pairing that is made from the times alone.
    private const int LooseEnds = 4;

    /// <summary>The likeliest pairing from the times alone; null when no pulses fit the frames.</summary>
    /// <remarks>Evenly spaced pulses fit equally well one frame earlier or later. <see cref="Nearest"/> settles that.</remarks>
    public TriggerMatch? Guess() => trains.SelectMany(Candidates)
        .Where(match => match.IsPlausible)
        .OrderByDescending(match =>
            match.Paired + (SharesClock(match) ? LooseEnds : 0) + (HasRecordedWidth(match.Train) ? LooseEnds : 0))
        .ThenBy(match => match.Train.WidthUs)
        .FirstOrDefault();

    /// <summary>The pairing that best agrees with a correction which the pictures showed a guess to need.</summary>
    public TriggerMatch Nearest(TriggerMatch guess, Clock correction)
    {
        var clock = guess.Clock.Then(correction);
        int[] inside = [.. Enumerable.Range(0, guess.Timings.Length)
            .OrderBy(i => Math.Abs(guess.Timings[i].TimeUs - correction.FrameUs)).Take(LooseEnds + 1)];
        return trains
            .SelectMany(train => inside.Select(i =>
                TriggerMatch.Near(frames, train, i, Target(i) - (frames.Timings[i].LengthUs ?? train.WidthUs ?? 0) / 2)))
            .Prepend(guess)
            .Where(match => match.IsPlausible)
            .MinBy(match => inside.Select(i => Math.Abs(match.Clock.ToEvents(match.Timings[i].TimeUs) - Target(i))).Median())!;

        long Target(int frame) => clock.ToEvents(guess.Timings[frame].TimeUs);
    }

    private IEnumerable<TriggerMatch> Candidates(PulseTrain train)
    {
        int lastFrame = frames.Timings.Length - 1, lastPulse = train.StartsUs.Length - 1;
        var (middleUs, lengthUs) = frames.Timings[lastFrame / 2];
        yield return TriggerMatch.Near(frames, train, lastFrame / 2, middleUs - (lengthUs ?? train.WidthUs ?? 0) / 2);
        for (int loose = 0; loose <= Math.Min(LooseEnds, Math.Min(lastFrame, lastPulse)); loose++)
        {
            yield return new(frames, train, 0, loose);
            yield return new(frames, train, loose, 0);
            yield return new(frames, train, lastFrame, lastPulse - loose);
            yield return new(frames, train, lastFrame - loose, lastPulse);
        }
    }

    private static bool SharesClock(TriggerMatch match) =>
        Math.Abs(match.Clock.FrameUs - match.Clock.EventUs) < match.Train.PeriodUs / 20;

    private bool HasRecordedWidth(PulseTrain train) =>
        frames.Timings[0].LengthUs is not null && train.WidthUs is { } widthUs
        && Math.Abs(frames.Timings.Select(timing => timing.LengthUs ?? 0).Median() - widthUs) < widthUs / 10;
}
