namespace Evlume.IO.Detection;

/// <summary>One way of storing a recording.</summary>
internal interface IRecordingFormat
{
    /// <summary>Decides by content, quickly, and without throwing.</summary>
    bool Recognises(Probe probe);

    RawRecording Open(Probe probe, ReadOptions options);
}
