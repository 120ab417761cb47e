using System.Collections.Concurrent;
using Evlume.Calibration;

namespace Evlume.Filtering;

/// <summary>
/// Has code compiled on an idle core before it is needed, by running it on a tiny made-up recording. Compiling the
/// kernels takes longer than filtering a short recording does.
/// </summary>
internal static class Rehearsal
{
    private const int Side = 16, Frames = 4, PeriodUs = 16_000;
    private const double Threshold = 0.1;

    private static readonly ConcurrentDictionary<string, bool> Started = new();

    public static void OfCalibration() =>
        Start("calibration", () => Calibrator.Calibrate(Recording(), new(), ResponseCurve.Linear, default));

    public static void Of(Method method) => Start(method.ToString(), () =>
    {
        var options = new ReconstructionOptions { Method = method, Threads = 1, Profile = Calibrator.Defaults };
        _ = new Reconstruction(Recording(), options).Render(OutputTimes.AtFrames).Count();
    });

    private static void Start(string what, Action action)
    {
        if (Environment.ProcessorCount > 1 && Started.TryAdd(what, true))
            new Thread(() => action()) { IsBackground = true, Name = "Evlume rehearsal" }.Start();
    }

    /// <summary>Stripes that drift sideways.</summary>
    private static MemoryRecording Recording()
    {
        static double LogLight(int x, long timeUs) => -1.5 + Math.Sin(0.5 * x + timeUs * 6e-5);
        List<Event> events = [];
        var frames = new Frame[Frames];
        for (int timeUs = 0; timeUs < Frames * PeriodUs; timeUs += 1000)
        {
            for (int pixel = 0; pixel < Side * Side; pixel++)
            {
                int x = pixel % Side;
                double steps = Math.Floor(LogLight(x, timeUs) / Threshold) - Math.Floor(LogLight(x, timeUs - 1000) / Threshold);
                if (steps != 0)
                    events.Add(new(timeUs, (ushort)x, (ushort)(pixel / Side), steps > 0));
            }
        }
        for (int k = 0; k < Frames; k++)
        {
            var samples = new ushort[Side * Side];
            for (int pixel = 0; pixel < samples.Length; pixel++)
                samples[pixel] = (ushort)(255 * Math.Exp(LogLight(pixel % Side, k * PeriodUs)));
            frames[k] = new(Side, Side, 1, 255, samples) { TimeUs = k * PeriodUs, ExposureUs = PeriodUs / 4 };
        }
        return new(new(Side, Side), events.ToArray(), frames);
    }
}
