using Evlume.IO;
using OpenCvSharp;

namespace Evlume.Rig.Tests;

/// <summary>
/// A DAVIS's events and frames share their pixels, so warping its frames with OpenCV makes a real rig of known geometry.
/// </summary>
public class RealRecordingTests
{
    [Fact]
    public void The_blurred_frames_of_cups_are_registered()
    {
        var (rig, recording) = Warped("real/cups");

        var found = RegistrationTests.Register(recording).Geometry!;

        Measured.AtMost(0.3, rig.Errors(found).Average(), "mean error in pixels");
        Measured.AtMost(1, rig.WorstError(found), "worst error in pixels");
    }

    [Fact]
    public void One_moving_object_is_registered_with_a_warning_about_the_rest_of_the_view()
    {
        var (rig, recording) = Warped("scenes/room-still");
        List<string> notices = [];

        var found = RigAligner.Align(recording, new() { Register = true, Notify = notices.Add }).Geometry!;

        Measured.AtMost(0.5, rig.Errors(found).Average(), "mean error in pixels");
        Assert.Contains(notices, notice => notice.Contains("of the view moved", StringComparison.Ordinal));
    }

    private static (SimulatedRig Rig, MemoryRecording Recording) Warped(string name)
    {
        Tools.RequireOpenCv();
        using var real = Recording.Open(Requires.Shared($"data/{name}"));
        var rig = new SimulatedRig
        {
            Events = GridSize.Of(real.Info),
            Scale = 2.5,
            Field = 1.15,
            Degrees = 3,
            Shift = (0.07, -0.05),
            Keystone = 0.02,
        };
        Event[] events = [.. real.ReadBatches().SelectMany(batch => batch.ToArray())];
        return (rig, new(real.Info, events, [.. real.ReadFrames().Select(frame => Warp(frame, rig))]));
    }

    private static Frame Warp(Frame frame, SimulatedRig rig)
    {
        using var source = Mat.FromPixelData(frame.Height, frame.Width, MatType.CV_16UC(frame.Channels), frame.Samples.ToArray());
        using var matrix = Mat.FromPixelData(3, 3, MatType.CV_64FC1, rig.Geometry.Homography.ToArray());
        using var warped = source.WarpPerspective(matrix, new(rig.Frames.Width, rig.Frames.Height));
        using var flat = warped.Reshape(1);
        flat.GetArray(out ushort[] samples);
        return new(rig.Frames.Width, rig.Frames.Height, frame.Channels, frame.FullScale,
            samples)
        { TimeUs = frame.TimeUs, ExposureUs = frame.ExposureUs };
    }
}
