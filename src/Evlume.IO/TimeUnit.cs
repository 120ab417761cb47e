namespace Evlume.IO;

/// <summary>The unit of the times in a file.</summary>
public enum TimeUnit
{
    /// <summary>s.</summary>
    Seconds,

    /// <summary>ms.</summary>
    Milliseconds,

    /// <summary>µs.</summary>
    Microseconds,

    /// <summary>ns.</summary>
    Nanoseconds,
}
