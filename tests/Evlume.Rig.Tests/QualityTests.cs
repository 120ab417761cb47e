using System.Numerics.Tensors;
using Evlume.Lab.Metrics;
using Evlume.Lab.Simulation;

namespace Evlume.Rig.Tests;

public class QualityTests
{
    private static readonly SimulatedRig Rig =
        new() { Scale = 3.2, Field = 1.2, Degrees = 3, Shift = (0.03, -0.02), Keystone = 0.02 };

    // Between the frames as well as at them.
    private static readonly long[] Times = [.. Enumerable.Range(0, 24).Select(i => 140_000 + i * 23_000L)];

    [Theory]
    [InlineData(Method.Smoother, 0, 1)]
    [InlineData(Method.Smoother, 0.1, 0.35)]
    [InlineData(Method.Akf, 0.1, 0.35)]
    public void A_registered_rig_does_nearly_as_well_as_one_aligned_sensor(Method method, double low, double high)
    {
        var rig = Rig with { Camera = Rig.Camera with { ClipLow = low, ClipHigh = high } };
        var sensor = rig.EventCamera;

        double aligned = Psnr(sensor.ToMemory(TestContext.Current.CancellationToken), sensor, method);
        double registered = Psnr(RegistrationTests.Register(rig.Record()).Recording, sensor, method);

        Measured.AtMost(1.5, aligned - registered, $"loss from {aligned:0.0} dB");
    }

    [Fact]
    public void The_frames_grid_keeps_detail_that_the_events_grid_loses()
    {
        var rig = Rig with { Events = new(96, 72), Field = 0.8 };
        var (recording, truth) = (rig.Record(), rig.FrameCamera);
        var request = new RigRequest { Known = new() { Homography = rig.Geometry.Homography.ToArray() } };
        var (coarse, fine) = (RigAligner.Align(recording, request).Recording,
            RigAligner.Align(recording, request with { OnFrameGrid = true }).Recording);

        foreach (var (where, offsetUs) in new[] { ("at the frames", 0), ("midway between frames", 20_000) })
        {
            long[] times = [.. recording.ReadFrames().Skip(3).Take(12).Select(frame => frame.TimeUs + offsetUs)];
            double enlarged = Psnr(Render(coarse, times).Select(image => Enlarge(image, rig)), truth.Truth(times));
            double direct = Psnr(Render(fine, times), truth.Truth(times));
            Measured.AtMost(offsetUs == 0 ? -5 : -1, enlarged - direct, $"loss {where}, against {enlarged:0.0} dB for an enlargement");
        }
    }

    [Fact]
    public void Where_no_frame_reaches_the_events_alone_follow_the_scene()
    {
        var rig = Rig with { Field = 0.75, Shift = (0.12, 0) };
        var aligned = RigAligner.Align(
            rig.Record(), new() { Known = new() { Homography = rig.Geometry.Homography.ToArray() } }).Recording;
        long[] times = [300_000, 400_000];

        float agreement = TensorPrimitives.CosineSimilarity(Change(Render(aligned, times)), Change(rig.EventCamera.Truth(times)));

        Assert.Equal(Reading.Missing, aligned.ReadFrames().First().Readings.Span[48 * 128 + 20]);
        Assert.InRange(agreement, 0.7, 1);

        // How the log intensity of the uncovered left edge changes from the first image to the second.
        static float[] Change(IEnumerable<Raster> images)
        {
            float[][] logs = [.. images.Select(image =>
                image.Values.Where((_, i) => i % 128 < 20).Select(value => MathF.Log(Math.Max(value, 0) + 0.02f)).ToArray())];
            return [.. logs[1].Zip(logs[0], (later, earlier) => later - earlier)];
        }
    }

    private static IEnumerable<Raster> Render(IRecording recording, long[] times, Method method = Method.Smoother) =>
        new Reconstruction(recording, new() { Method = method }).Render(OutputTimes.At(times)).Select(image => image.Raster);

    private static double Psnr(IRecording recording, SimulatedRecording truth, Method method) =>
        Psnr(Render(recording, Times, method), truth.Truth(Times));

    private static double Psnr(IEnumerable<Raster> images, IEnumerable<Raster> truths) =>
        images.Zip(truths, (image, truth) => PixelError.Psnr(PixelError.Mse(image, truth))).Average();

    private static Raster Enlarge(Raster image, SimulatedRig rig)
    {
        var frame = new Frame(image.Width, image.Height, 1, ushort.MaxValue,
            image.Values.Select(value => (ushort)(Math.Clamp(value, 0, 1) * 65535)).ToArray())
        {
            TimeUs = 0,
        };
        var large = new FrameResampler(frame, rig.Frames, rig.Geometry.ToEvent, new(null, 0, 1)).Resample(frame);
        return new(large.Width, large.Height, 1, [.. large.Samples.ToArray().Select(value => value / 65535f)]);
    }
}
