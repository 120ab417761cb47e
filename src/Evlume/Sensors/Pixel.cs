namespace Evlume;

/// <summary>A place on the sensor.</summary>
/// <param name="X">The column, from 0 at the left.</param>
/// <param name="Y">The row, from 0 at the top.</param>
public readonly record struct Pixel(int X, int Y);
