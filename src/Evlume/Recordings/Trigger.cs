namespace Evlume;

/// <summary>An edge on one of the event camera's external inputs.</summary>
/// <param name="TimeUs">When, in microseconds on the events' clock.</param>
/// <param name="Channel">Which input.</param>
/// <param name="IsRising">True for a rising edge.</param>
public readonly record struct Trigger(long TimeUs, int Channel, bool IsRising);
