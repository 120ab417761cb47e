namespace Evlume.Lab.Simulation;

/// <summary>When the frame camera exposes and reads out, in the scene's time.</summary>
internal sealed class Shutter(SimulationOptions options, long durationUs)
{
    private const double FramesPerSwing = 11;

    private readonly double _periodUs = 1e6 / options.FrameRate;

    public long FrameCount { get; } = (long)((durationUs + 0.5) * options.FrameRate / 1e6);

    public long MiddleUs(long frame) => (long)Math.Round((frame + 0.5) * _periodUs);

    public long ExposureUs(long frame) => options.ExposureUs == 0
        ? 0
        : (long)Math.Clamp(
            options.ExposureUs * double.Exp2(options.ExposureSwing * double.SinPi(2 * frame / FramesPerSwing)), 1, _periodUs);

    /// <summary>The frame's value for an intensity of 1, before the response.</summary>
    public double Gain(long frame)
    {
        if (frame == 0)
            return 1;
        double jitter = options.GainJitter * new SeededRandom(options.Seed, SeededRandom.Purpose.FrameGain, 0, frame).Normal();
        return Math.Exp(jitter) * (options.ExposureUs == 0 ? 1 : (double)ExposureUs(frame) / options.ExposureUs);
    }

    public bool IsReadingOut(long timeUs)
    {
        if (options.ReadoutUs == 0 || FrameCount == 0)
            return false;
        long frame = Math.Min((long)(timeUs / _periodUs), FrameCount - 1);
        if (timeUs < EndUs(frame))
            frame--;
        return frame >= 0 && timeUs < EndUs(frame) + options.ReadoutUs;
    }

    private long EndUs(long frame) => MiddleUs(frame) + ExposureUs(frame) / 2;
}
