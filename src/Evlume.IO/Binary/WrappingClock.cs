namespace Evlume.IO.Binary;

/// <summary>Extends a 32-bit counter to 64 bits by taking the shorter way round from each reading to the next.</summary>
internal struct WrappingClock
{
    private long _now;
    private bool _isRunning;

    /// <param name="reading">The counter's value, signed or unsigned as its format has it.</param>
    public long Advance(long reading)
    {
        _now = _isRunning ? _now + (int)(reading - _now) : reading;
        _isRunning = true;
        return _now;
    }
}
