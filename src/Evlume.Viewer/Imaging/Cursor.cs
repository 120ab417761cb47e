using Evlume.Filtering;

namespace Evlume.Viewer.Imaging;

/// <summary>
/// A filter that was started shortly before some time, and gives images from there on. One thread at a time uses it.
/// </summary>
internal sealed class Cursor : IDisposable
{
    private const long DraftReachUs = 200_000;
    private const int DraftReachFrames = 4;

    private readonly CancellationTokenSource _stop = new();
    private readonly FilterRun _run;
    private readonly OutputImage _image;
    private readonly long _reachUs, _lastUs;
    private long _atUs;

    /// <param name="footage">What to reconstruct.</param>
    /// <param name="options">With the method and the complete profile.</param>
    /// <param name="timeUs">The first time wanted.</param>
    /// <param name="isDraft">
    /// Reads only a few frames either side of each image, where <c>evlume reconstruct</c> reads seconds.
    /// </param>
    public Cursor(Footage footage, ReconstructionOptions options, long timeUs, bool isDraft)
    {
        long periodUs = footage.Opening.FramePeriodUs ?? 0;
        (Options, IsDraft, _atUs, _lastUs) = (options, isDraft, timeUs, footage.HeldUntilUs);
        _reachUs = isDraft ? Math.Max(DraftReachUs, DraftReachFrames * periodUs) : footage.PlanFor(options).SettlingUs;
        if (isDraft)
            options = options with { LookaheadUs = Math.Min(options.LookaheadUs ?? _reachUs, _reachUs) };

        var plan = footage.PlanFor(options);
        long fromUs = timeUs - _reachUs <= footage.OriginUs ? long.MinValue : timeUs - _reachUs;
        _image = new(footage.Info.Width, footage.Info.Height, plan.Channels, plan.HasDeviation);
        _run = new(footage.Recording, plan, fromUs, plan.HasDeviation, _stop.Token);
    }

    public ReconstructionOptions Options { get; }

    public bool IsDraft { get; }

    /// <summary>False once a cancellation has reached it.</summary>
    public bool IsUsable => !_stop.IsCancellationRequested;

    /// <summary>Whether it can go on to a time for no more work than a new cursor of the given kind would do.</summary>
    public bool IsNear(long timeUs, bool forDraft) =>
        timeUs >= _atUs && timeUs <= _lastUs
        && timeUs - _atUs <= (forDraft && !IsDraft ? Math.Min(_reachUs, 2 * DraftReachUs) : 2 * _reachUs);

    /// <summary>
    /// The image at a time no earlier than the last, valid until the next. After a failure the cursor is of no use.
    /// </summary>
    public OutputImage Render(long timeUs, CancellationToken cancellation)
    {
        using var link = cancellation.Register(_stop.Cancel);
        _run.Render(_atUs = timeUs, _image);
        _stop.Token.ThrowIfCancellationRequested();
        return _image;
    }

    public void Dispose()
    {
        _run.Dispose();
        _stop.Dispose();
    }
}
