using Evlume.Streaming;
using Evlume.Viewer.Imaging;
using Evlume.Viewer.Indexing;

namespace Evlume.Viewer.Sources;

/// <summary>A calibrated recording, which stays the caller's, and its index.</summary>
internal sealed class RecordedSource : IFootageSource
{
    private readonly IndexedRecording _indexed;

    public RecordedSource(IRecording recording, Reconstruction reconstruction, ReconstructionOptions options, Action<string> notify)
    {
        var opening = Opening.Of(recording);
        _indexed = new(recording, notify);
        options = options with { Method = reconstruction.Method, Profile = reconstruction.Profile };
        Footage = new(_indexed, options, opening, reconstruction.StartUs);
    }

    public Footage Footage { get; }

    public Activity Activity => _indexed.Activity;

    public double Progress => _indexed.Progress;

    public void Dispose() => _indexed.Dispose();
}
