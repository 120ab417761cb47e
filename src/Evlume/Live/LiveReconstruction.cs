using Evlume.Live;

namespace Evlume;

/// <summary>
/// The scene as it is now, from a camera that is still running. One thread at a time pushes events and frames, and one
/// thread at a time reads images. It calibrates itself in the background, and its memory is bounded.
/// </summary>
public sealed class LiveReconstruction : IDisposable
{
    private readonly CausalRenderer _renderer;
    private readonly ManualResetEventSlim _news = new();

    /// <summary>Starts with no input.</summary>
    /// <param name="info">The sensor's size, and its mosaic if it has one.</param>
    /// <param name="options">
    /// The method must be null, or <see cref="Method.Events"/> to ignore frames. Threads are those that render: by default
    /// only the reader's own.
    /// </param>
    /// <exception cref="EvlumeException">The options do not suit the sensor.</exception>
    public LiveReconstruction(RecordingInfo info, ReconstructionOptions? options = null)
    {
        options ??= new();
        Filter = new(info, options, isPrompt: true);
        _renderer = new(Filter, options, options.Threads ?? 1);
    }

    /// <summary>The complete profile as it stands. Pass it in the options to start calibrated next time.</summary>
    public CameraProfile Profile => Filter.Calibration.Profile;

    internal CausalFilter Filter { get; }

    /// <summary>Takes the next events, in time order. It keeps no reference to them, and allocates nothing for them.</summary>
    /// <exception cref="EvlumeException">An event lies outside the sensor.</exception>
    public void Push(ReadOnlySpan<Event> events)
    {
        Filter.Push(events);
        _news.Set();
    }

    /// <summary>
    /// Takes the next frame, which it keeps. The frame is applied at its own time, as soon as the events have passed the end
    /// of its exposure: it may be pushed up to 0.1 s before them, or 0.5 s after.
    /// </summary>
    /// <exception cref="EvlumeException">Its size is not the sensor's, or its kind not the first frame's.</exception>
    public void Push(Frame frame)
    {
        Filter.Push(frame);
        _news.Set();
    }

    /// <summary>Says that no event up to a time on the frames' clock is still to come, for a camera that has fallen silent.</summary>
    public void AdvanceTo(long timeUs)
    {
        Filter.AdvanceTo(timeUs);
        _news.Set();
    }

    /// <summary>Waits until something has been pushed since the last <see cref="Read"/>.</summary>
    /// <returns>False when the time ran out first.</returns>
    public bool Wait(TimeSpan timeout, CancellationToken cancellation = default) => _news.Wait(timeout, cancellation);

    /// <summary>The image of everything pushed so far, valid until the next read; null while there is nothing to show.</summary>
    /// <remarks>It is grey until the first RGB frame, if there are such frames.</remarks>
    /// <param name="withDeviation">Also gives its uncertainty.</param>
    public OutputImage? Read(bool withDeviation = false)
    {
        _news.Reset();
        return _renderer.Render(withDeviation);
    }

    /// <summary>Stops calibrating. Pushing and reading must have ended.</summary>
    public void Dispose()
    {
        Filter.Dispose();
        _renderer.Dispose();
        _news.Dispose();
    }
}
