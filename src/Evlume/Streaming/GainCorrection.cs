namespace Evlume.Streaming;

/// <summary>A step of log brightness from one frame to the next.</summary>
/// <param name="Seen">The step in the frames alone.</param>
/// <param name="Unexplained">What remains of it once the events are allowed for.</param>
/// <param name="IsAgreed">Whether nearly all of the image shows that remainder, as it would a change of gain.</param>
internal readonly record struct GainStep(float Seen, float Unexplained, bool IsAgreed);

/// <summary>
/// The factor that undoes the frames' changes of gain so far. It is a product of estimates, so it takes only the steps
/// that it must, and a gain that goes up and down is held to the level that it had before.
/// </summary>
internal sealed class GainCorrection
{
    /// <summary>A step smaller than this is no news.</summary>
    public const float LeastJump = 0.02f;

    // After a jump, small steps are followed for a few frames; after a reversal, for longer.
    private const int AlertFrames = 3, RestlessFrames = 25;

    // The share of the way back to the settled level that each reversal takes.
    private const float Return = 0.08f;
    private const float GreatestLog = 4;

    private float _log, _settledLog, _lastStep;
    private int _alertFrames, _calmFrames;

    public float Factor => MathF.Exp(_log);

    /// <summary>Whether the next step matters, however small the frames alone show it to be.</summary>
    public bool IsAlert => _alertFrames > 0;

    /// <summary>
    /// Takes the step to the next frame, already corrected by <see cref="Factor"/>; null when there is none to speak of.
    /// </summary>
    public void Follow(GainStep? found)
    {
        // When the events account for most of a large step, the light changed, and the rest is their error.
        if (found is not var (seen, step, isAgreed) || (MathF.Abs(seen) > 5 * LeastJump && MathF.Abs(step) < MathF.Abs(seen) / 2))
            (seen, step, isAgreed) = (0, 0, false);
        // A remainder that the frames alone do not show is the events' error too.
        bool isJump = isAgreed && MathF.Abs(step) >= LeastJump && seen / step > 0.5f;
        _calmFrames = isJump ? 0 : _calmFrames + 1;
        if (!isJump && !IsAlert)
        {
            _settledLog = _calmFrames > RestlessFrames ? _log : _settledLog;
            return;
        }

        bool reverses = step * _lastStep < -LeastJump * LeastJump / 4;
        _alertFrames = Math.Max(_alertFrames - 1, !isJump ? 0 : reverses ? RestlessFrames : AlertFrames);
        _log = Math.Clamp(_log - step, -GreatestLog, GreatestLog);
        _log = reverses ? float.Lerp(_log, _settledLog, Return) : _log;
        _lastStep = IsAlert ? step : 0;
    }
}
