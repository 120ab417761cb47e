using Evlume.Lab.Simulation;

namespace Evlume.Rig.Tests;

public class RegistrationTests
{
    internal static AlignedRecording Register(IRecording recording, RigAlignment? known = null) => RigAligner.Align(recording, new()
    {
        Register = true,
        Known = known ?? new(),
        Notify = message => TestContext.Current.TestOutputHelper?.WriteLine(message),
    });

    [Theory]
    [InlineData(4, 1.25, 5, 0.15, 0.15)]
    [InlineData(4, 0.75, -5, -0.15, 0.15)]
    [InlineData(1, 1.25, -5, -0.15, -0.1)]
    [InlineData(1.5, 0.75, 5, 0.15, -0.15)]
    public void Finds_the_homography_over_the_stated_range(double scale, double field, double degrees, double right, double down)
    {
        var rig = new SimulatedRig { Scale = scale, Field = field, Degrees = degrees, Shift = (right, down), Keystone = 0.02 };

        Measured.AtMost(0.3, rig.WorstError(Register(rig.Record()).Geometry!), "worst error in pixels");
    }

    [Theory]
    [InlineData(45_000, false)]
    [InlineData(-30_000, true)]
    public void Lag_polarity_noise_clipping_and_changing_exposure_do_not_bias_it(long lagUs, bool inverted)
    {
        var rig = new SimulatedRig
        {
            Field = 1.1,
            Degrees = -3,
            Shift = (0.06, 0.02),
            Wall = new(Wall.Paint(0.02, 6)),
            Camera = SimulationOptions.Davis346 with
            {
                LagUs = lagUs,
                InvertedPolarity = inverted,
                ExposureSwing = 0.7,
                HotPixelShare = 0.002,
                Response = ResponseCurve.Srgb,
            },
        };

        Measured.AtMost(0.3, rig.WorstError(Register(rig.Record()).Geometry!), "worst error in pixels");
    }

    [Fact]
    public void A_known_lens_is_kept_while_the_homography_is_found()
    {
        var lens = new Lens { Fx = 110, Fy = 111, Cx = 66, Cy = 45, Distortion = [-0.25, 0.08, 0.002, -0.001] };
        var rig = new SimulatedRig { EventLens = lens, Field = 1.2, Degrees = 2, Shift = (-0.05, 0.03) };

        var aligned = Register(rig.Record(), new() { EventLens = lens });

        Measured.AtMost(0.3, rig.WorstError(aligned.Geometry!), "worst error in pixels");
        Assert.Same(lens, aligned.Alignment!.EventLens);
    }

    [Fact]
    public void Cameras_that_see_different_scenes_are_refused()
    {
        var rig = new SimulatedRig { Scale = 1, DurationUs = 500_000 };
        var elsewhere = rig with { Wall = new(Wall.Paint(0.03, 0.95, seed: 1)) };
        var recording = new MemoryRecording(new(128, 96), rig.RecordEvents(), [.. elsewhere.FrameCamera.ReadFrames()]);

        string message = Assert.Throws<EvlumeException>(() => Register(recording)).Message;
        TestContext.Current.TestOutputHelper?.WriteLine(message);
        Assert.Contains("no overlap", message);
    }

    [Fact]
    public void A_still_scene_is_refused()
    {
        var rig = new SimulatedRig { Scale = 1, DurationUs = 500_000, Wall = Wall.Still, Camera = SimulationOptions.Davis346 };

        Assert.Contains("record motion", Assert.Throws<EvlumeException>(() => Register(rig.Record())).Message);
    }
}
