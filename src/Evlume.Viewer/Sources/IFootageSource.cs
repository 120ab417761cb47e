using Evlume.Viewer.Imaging;
using Evlume.Viewer.Indexing;

namespace Evlume.Viewer.Sources;

/// <summary>What the viewer shows: a recording that is being indexed, or a stream that is arriving. Any thread may ask.</summary>
internal interface IFootageSource : IDisposable
{
    /// <summary>What can be reconstructed now.</summary>
    Footage Footage { get; }

    Activity Activity { get; }

    /// <summary>The share read; 1 only when no more will come.</summary>
    double Progress { get; }

    /// <summary>Whether the input passes once, so that only its recent past can be shown.</summary>
    bool IsStream => false;

    /// <summary>Lends a stream's newest image, with its time on the frames' clock.</summary>
    T UseNewest<T>(bool withDeviation, Func<long, OutputImage, T> work) =>
        throw new EvlumeException($"{Footage.Info.Name} is not a live stream.");
}
