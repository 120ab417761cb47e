namespace Evlume.Rigs;

/// <summary>How the events' clock relates to the frames'.</summary>
/// <param name="EventUs">An instant on the events' clock.</param>
/// <param name="FrameUs">The same instant on the frames' clock.</param>
/// <param name="Drift">How much faster the frames' clock runs: 1e-6 is one part in a million.</param>
internal readonly record struct Clock(long EventUs, long FrameUs, double Drift = 0)
{
    /// <summary>No crystal is this far out, so no estimate goes beyond it.</summary>
    public const double GreatestDrift = 0.01;

    public static Clock Shared => default;

    public long ToFrames(long eventUs) => FrameUs + (eventUs - EventUs) + (long)Math.Round((eventUs - EventUs) * Drift);

    public long ToEvents(long frameUs) => EventUs + (frameUs - FrameUs) - (long)Math.Round((frameUs - FrameUs) * Drift / (1 + Drift));

    /// <summary>This clock, corrected by one that was measured on its output.</summary>
    public Clock Then(Clock correction) =>
        new(ToEvents(correction.EventUs), correction.FrameUs, (1 + Drift) * (1 + correction.Drift) - 1);
}
