namespace Evlume;

/// <summary>One pixel's log intensity has moved by a contrast threshold.</summary>
/// <param name="TimeUs">When, in microseconds.</param>
/// <param name="X">The column, from 0 at the left.</param>
/// <param name="Y">The row, from 0 at the top.</param>
/// <param name="IsOn">True when the pixel became brighter.</param>
public readonly record struct Event(long TimeUs, ushort X, ushort Y, bool IsOn);
