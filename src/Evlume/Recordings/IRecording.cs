namespace Evlume;

/// <summary>
/// Events, frames and triggers that can be read any number of times. Each call starts an independent cursor, which
/// streams in bounded memory and may run on its own thread.
/// </summary>
public interface IRecording : IDisposable
{
    /// <summary>The sensor's size and what else the recording states.</summary>
    RecordingInfo Info { get; }

    /// <summary>The events from a time on, in time order, all inside the sensor.</summary>
    IEventReader ReadEvents(long fromUs = long.MinValue);

    /// <summary>The frames from a time on, in strictly rising time, all of one size and kind; possibly none.</summary>
    IEnumerable<Frame> ReadFrames(long fromUs = long.MinValue);

    /// <summary>The trigger edges in time order; possibly none.</summary>
    IEnumerable<Trigger> ReadTriggers();
}
