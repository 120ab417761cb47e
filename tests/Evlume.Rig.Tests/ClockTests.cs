namespace Evlume.Rig.Tests;

public class ClockTests
{
    private static AlignedRecording Synchronise(SimulatedRig rig, IRecording recording, SyncSource source, bool register = false) =>
        RigAligner.Align(recording, new()
        {
            Register = register,
            Known = new() { Sync = source, Homography = register ? null : rig.Geometry.Homography.ToArray() },
            Notify = message => TestContext.Current.TestOutputHelper?.WriteLine(message),
        });

    [Theory]
    [InlineData(1_700_000_000_123_456, 2e-3, false)]
    [InlineData(-3_333_333, -1e-3, true)]
    public void Free_clocks_are_found_from_the_motion(long offsetUs, double drift, bool register)
    {
        var rig = new SimulatedRig
        {
            Field = 1.15,
            Degrees = 2,
            Shift = (0.05, 0),
            DurationUs = 2_500_000,
            OffsetUs = offsetUs,
            Drift = drift,
        };

        // The frame camera is started later and stopped earlier.
        var recording = new MemoryRecording(new(128, 96), rig.RecordEvents(), [.. rig.FrameCamera.ReadFrames(430_000).SkipLast(4)]);
        var aligned = Synchronise(rig, recording, SyncSource.Auto, register);

        Measured.AtMost(1000, rig.WorstErrorUs(aligned.Clock), "worst clock error in microseconds");
        Measured.AtMost(0.3, rig.WorstError(aligned.Geometry!), "worst error in pixels");
    }

    [Fact]
    public void Drift_of_more_than_a_frame_is_followed_through_a_long_recording()
    {
        var rig = new SimulatedRig
        {
            Events = new(48, 36),
            Scale = 1,
            DurationUs = 20_000_000,
            OffsetUs = 90_000_000,
            Drift = 2.5e-3,
        };

        var aligned = Synchronise(rig, rig.Record(), SyncSource.Activity);

        Measured.AtMost(1000, rig.WorstErrorUs(aligned.Clock), "worst clock error in microseconds");
    }
}
