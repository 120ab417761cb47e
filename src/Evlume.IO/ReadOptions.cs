namespace Evlume.IO;

/// <summary>Settles what a recording leaves ambiguous. Null means "work it out".</summary>
public sealed record ReadOptions
{
    /// <summary>Frames stored apart from the events: a folder of images or a video file.</summary>
    public string? FramesPath { get; init; }

    /// <summary>Which camera or event topic to read, when the recording holds several.</summary>
    public string? Camera { get; init; }

    /// <summary>Which image topic or stream to read, when the camera has several.</summary>
    public string? FrameTopic { get; init; }

    /// <summary>Receives each notice of what was inferred, dropped or damaged, once.</summary>
    public Action<string>? Notify { get; init; }
}
