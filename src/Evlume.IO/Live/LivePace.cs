using System.Diagnostics;

namespace Evlume.IO.Live;

/// <summary>
/// Chooses which images of a live run to skip, so that the run keeps up with the camera and the sender never has to drop
/// events. It skips only while the run is behind the clock: a replay that comes faster than it was recorded loses nothing.
/// </summary>
/// <param name="inbox">The input, which tells when the run has caught up.</param>
/// <param name="awaitRoom">Waits until the output can take an image; false when the time runs out first.</param>
/// <param name="isWatched">Whether the output is a pipe, whose reader wants the present rather than every image.</param>
internal sealed class LivePace(Inbox inbox, Func<TimeSpan, bool> awaitRoom, bool isWatched)
{
    // How far the run may fall behind, in seconds: usually, and once a pipe's reader has proved slow.
    private const double UsualLag = 2, WatchedLag = 0.05;

    // A reader is slow when it has been waited for this long, plus half the time that the images span.
    private const double SlowReaderWait = 0.25;

    // However far behind the run is, it makes an image this often if the output can take one.
    private const double LongestGap = 0.1;

    private long _waits = -1, _caughtUp, _caughtUpUs, _lastImage;
    private double _waitedForReader;
    private bool _isReaderSlow;

    public long Skipped { get; private set; }

    /// <summary>Whether to make the image of a time. If so, the output has room for it.</summary>
    public bool IsWanted(long timeUs)
    {
        long now = Stopwatch.GetTimestamp();
        double spanned = (timeUs - _caughtUpUs) * 1e-6;
        if (inbox.Waits != _waits)
            (_waits, _caughtUp, _caughtUpUs, _waitedForReader, spanned) = (inbox.Waits, now, timeUs, 0, 0);

        // A file is in no hurry, for as long as the input has somewhere to wait.
        while (!isWatched && !inbox.IsFilling)
        {
            if (awaitRoom(AtMost(LongestGap)))
                return true;
        }
        if (isWatched && !_isReaderSlow)
        {
            _isReaderSlow = !awaitRoom(AtMost(SlowReaderWait + spanned / 2 - _waitedForReader));
            _waitedForReader += Stopwatch.GetElapsedTime(now).TotalSeconds;
        }

        double slack = (_isReaderSlow ? WatchedLag : UsualLag) + spanned - Stopwatch.GetElapsedTime(_caughtUp).TotalSeconds;
        bool isWanted = (slack > 0 || Stopwatch.GetElapsedTime(_lastImage).TotalSeconds > LongestGap) && awaitRoom(AtMost(slack));
        (_lastImage, Skipped) = isWanted ? (Stopwatch.GetTimestamp(), Skipped) : (_lastImage, Skipped + 1);
        return isWanted;
    }

    private static TimeSpan AtMost(double seconds) => TimeSpan.FromSeconds(Math.Clamp(seconds, 0, 3600));
}
