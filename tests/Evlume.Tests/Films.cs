using Evlume.Lab.Metrics;
using Evlume.Lab.Simulation;

namespace Evlume.Tests;

/// <summary>Small simulated recordings, and what the tests do with them.</summary>
internal static class Films
{
    /// <summary>A moving texture with highlights to 3 times white. The size is no multiple of a band or a vector.</summary>
    public static SimulatedRecording Texture(SimulationOptions? camera = null, double seconds = 0.5,
        double speed = 120, int channels = 1, float brightest = 3) =>
        new(new TextureScene(101, 75, (long)(seconds * 1e6), speed, channels, brightest: brightest),
            camera ?? SimulationOptions.Davis346);

    public static MemoryRecording InMemory(this SimulatedRecording film) => film.ToMemory(TestContext.Current.CancellationToken);

    public static Event[] AllEvents(this IRecording recording) =>
        [.. recording.ReadBatches().SelectMany(batch => batch.ToArray())];

    public static long[] Times(long fromUs, long toUs, int count) =>
        [.. Enumerable.Range(0, count).Select(i => fromUs + (toUs - fromUs) * i / (count - 1))];

    public static Reconstruction Calibrated(this IRecording recording, ReconstructionOptions? options = null) =>
        new(recording, options, TestContext.Current.CancellationToken);

    public static IEnumerable<OutputImage> Show(this Reconstruction reconstruction,
        OutputTimes times, bool withDeviation = false) =>
        reconstruction.Render(times, withDeviation, TestContext.Current.CancellationToken);

    public static float[][] Images(this IRecording recording, ReconstructionOptions options, params long[] timesUs) =>
        [.. recording.Calibrated(options).Show(OutputTimes.At(timesUs)).Select(image => image.Intensity.ToArray())];

    /// <summary>The mu-law PSNR of images against the film's truth, in decibels.</summary>
    public static double Psnr(this SimulatedRecording film, long[] timesUs, IEnumerable<float[]> images) =>
        -10 * Math.Log10(film.Truth(timesUs).Zip(images, (truth, image) =>
            MuLaw.Compand(truth).Values.Zip(MuLaw.Compand(truth with { Values = image }).Values,
                (a, b) => (double)(a - b) * (a - b)).Average()).Average());

    public static IEnumerable<float[]> NearestFrames(this IRecording recording, long[] timesUs)
    {
        Frame[] frames = [.. recording.ReadFrames()];
        return timesUs.Select(timeUs => frames.MinBy(frame => Math.Abs(frame.TimeUs - timeUs))!)
            .Select(frame => frame.Samples.ToArray()
            .Select(sample => (float)sample / frame.FullScale * frame.ScaleTo(frames[0])).ToArray());
    }

    /// <summary>An 8-bit frame of one value.</summary>
    public static Frame Flat(int width, int height, int value, long timeUs, long? exposureUs = null) =>
        new(width, height, 1, 255, Enumerable.Repeat((ushort)value, width * height).ToArray())
        {
            TimeUs = timeUs,
            ExposureUs = exposureUs,
        };
}
