using Evlume.Calibration;
using Evlume.Lab.Metrics;
using Evlume.Lab.Simulation;
using Evlume.Live;

namespace Evlume.Tests.Live;

/// <summary>A small simulated recording in memory, with its truth.</summary>
internal sealed record Take(SimulatedRecording Simulation, RecordingInfo Info, Event[] Events, Frame[] Frames)
{
    public const int Width = 75, Height = 53;
    public const long LengthUs = 900_000;

    private static readonly Lazy<Take> Shared = new(() => Of(SimulationOptions.Davis346));

    public static Take Usual => Shared.Value;

    /// <summary>Times after calibration has settled, at every phase of the frames.</summary>
    public static long[] LateTimes { get; } = [.. Enumerable.Range(0, 12).Select(i => 700_000 + 13_000L * i)];

    /// <summary>A profile that leaves nothing to calibrate.</summary>
    public ReconstructionOptions Known =>
        new() { Profile = (Simulation.TrueProfile with { EventNoise = 0.25 }).Or(Calibrator.Defaults) };

    public static Take Of(SimulationOptions options, int channels = 1) =>
        Of(new TextureScene(Width, Height, LengthUs, speed: 90, channels), options);

    public static Take Of(Scene scene, SimulationOptions options)
    {
        var simulation = new SimulatedRecording(scene, options with { Threads = 1 });
        var recording = simulation.ToMemory();
        return new(simulation, recording.Info, [.. recording.ReadBatches().SelectMany(batch => batch.ToArray())],
            [.. recording.ReadFrames()]);
    }

    public static float[] Copy(OutputImage? image) => [.. image!.Intensity, .. image.Deviation];

    /// <summary>The causal images, each followed by its deviation if that is asked for.</summary>
    public List<float[]> Play(IEnumerable<long> timesUs, ReconstructionOptions? options = null, bool withDeviation = false)
    {
        options ??= new() { Threads = 1 };
        using var feed = new RecordingFeed(new MemoryRecording(Info, Events, Frames), options);
        using var run = new CausalRun(feed, options, isPrompt: false);
        return [.. run.Render(OutputTimes.At(timesUs), withDeviation).Select(Copy)];
    }

    /// <summary>The mu-law PSNR of images at <see cref="LateTimes"/>, in dB.</summary>
    public double Psnr(IEnumerable<float[]> images) => -10 * Math.Log10(images.Zip(Simulation.Truth(LateTimes), (values, truth) =>
    {
        Assert.Equal(truth.Values.Length, values.Length);
        return MuLaw.Compand(truth).Values.Zip(MuLaw.Compand(truth with { Values = values }).Values, (a, b) => (a - b) * (a - b))
            .Average();
    }).Average());

    /// <summary>What a viewer without events would show at <see cref="LateTimes"/>: the latest finished frame.</summary>
    public IEnumerable<float[]> HeldFrames() => LateTimes.Select(timeUs => Frames.Last(frame => CausalFilter.EndOf(frame) <= timeUs))
        .Select(frame => frame.Samples.ToArray().Select(sample => (float)sample / frame.FullScale).ToArray());
}
