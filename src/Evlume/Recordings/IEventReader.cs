namespace Evlume;

/// <summary>A forward cursor over events.</summary>
public interface IEventReader : IDisposable
{
    /// <summary>The share of the source read so far, from 0 to 1; null when its length is unknown.</summary>
    double? Progress => null;

    /// <summary>Puts the next events at the start of a buffer of any length but 0.</summary>
    /// <returns>How many: possibly fewer than fit, and 0 only at the end.</returns>
    int Read(Span<Event> buffer);
}
