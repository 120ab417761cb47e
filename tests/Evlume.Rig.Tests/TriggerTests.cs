namespace Evlume.Rig.Tests;

public class TriggerTests
{
    private static readonly SimulatedRig Rig =
        new() { Events = new(96, 72), DurationUs = 1_600_000, OffsetUs = 5_000_000_000, Drift = 2e-4 };
    private static readonly Lazy<MemoryRecording> Recorded = new(Rig.Record);
    private static readonly Lazy<Event[]> Events = new(() => [.. Recorded.Value.ReadBatches().SelectMany(batch => batch.ToArray())]);

    private static Frame[] Frames => [.. Recorded.Value.ReadFrames()];

    private static IEnumerable<Trigger> Pulse(long startUs, long widthUs, bool activeHigh = true, int channel = 0) =>
        [new(Rig.EventClock(startUs), channel, activeHigh), new(Rig.EventClock(startUs + widthUs), channel, !activeHigh)];

    private static IEnumerable<Trigger> Exposures(IEnumerable<Frame> frames, bool activeHigh = true) =>
        frames.SelectMany(frame => Pulse(frame.TimeUs - 3000, 6000, activeHigh));

    private static AlignedRecording Synchronise(
        IEnumerable<Frame> frames, IEnumerable<Trigger> triggers, bool register = false,
            RigAlignment? known = null, Event[]? events = null) =>
        RigAligner.Align(new MemoryRecording(
            new(96, 72), events ?? Events.Value, [.. frames], [.. triggers.OrderBy(edge => edge.TimeUs)]), new()
            {
                Register = register,
                Known = (known ?? new()) with
                {
                    Sync = SyncSource.Triggers,
                    Homography = register ? null
                : Rig.Geometry.Homography.ToArray()
                },
                Notify = message => TestContext.Current.TestOutputHelper?.WriteLine(message),
            });

    /// <summary>Requires that each frame now has the time of the events that were fired in the middle of its exposure.</summary>
    private static void AssertInStep(AlignedRecording aligned, Frame[] truth)
    {
        Frame[] frames = [.. aligned.Recording.ReadFrames()];
        Assert.Equal(truth.Length, frames.Length);
        long worstUs = frames.Zip(
            truth, (frame, real) => Math.Abs(frame.TimeUs - aligned.Clock.ToFrames(Rig.EventClock(real.TimeUs)))).Max();
        Measured.AtMost(1000, worstUs, "worst frame time error in microseconds");
        Assert.All(frames, frame => Assert.InRange(frame.ExposureUs!.Value, 5998, 6002));
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, false)]
    [InlineData(true, true)]
    public void Dropped_frames_extra_pulses_and_jittery_stamps_are_coped_with(bool activeHigh, bool register)
    {
        // Seven pulses come before the first frame and two after the last, and three frames were dropped.
        Frame[] kept = [.. Frames[7..^2].Where((_, i) => i is not (5 or 17 or 18))];
        var random = new Random(1);
        var stamped = kept.Select(frame => frame with { TimeUs = frame.TimeUs + random.Next(-4000, 4000), ExposureUs = null });
        Trigger[] triggers =
        [
            .. Exposures(Frames, activeHigh),
            .. Pulse(Frames[10].TimeUs - 5000, 5, activeHigh),
            .. Pulse(Frames[15].TimeUs, 20, !activeHigh),
            .. Pulse(Frames[20].TimeUs + 9000, 2000, activeHigh),
            .. Pulse(Frames[30].TimeUs + 17_000, 6000, activeHigh),
            .. Enumerable.Range(0, 16).SelectMany(i => Pulse(i * 100_000, 500, channel: 6)),
        ];

        var aligned = Synchronise(stamped, triggers, register);

        AssertInStep(aligned, kept);
        Assert.All(aligned.Recording.ReadFrames().Zip(kept), pair =>
            Assert.InRange(pair.First.TimeUs - pair.Second.TimeUs, -4000, 4000));
        Measured.AtMost(0.3, Rig.WorstError(aligned.Geometry!), "worst error in pixels");
    }

    [Fact]
    public void A_frame_whose_pulse_was_lost_keeps_its_place()
    {
        var aligned = Synchronise(
            Frames.Select(frame => frame with { ExposureUs = null }), Exposures(Frames.Where((_, i) => i is not (0 or 12))));

        AssertInStep(aligned, Frames);
        Measured.AtMost(5, Rig.WorstErrorUs(aligned.Clock), "worst clock error in microseconds");
    }

    [Fact]
    public void Frames_stamped_at_a_made_up_rate_take_their_times_from_the_pulses() => AssertInStep(
        Synchronise(Frames[3..].Select((frame, i) => frame with { TimeUs = i * 33_333, ExposureUs = null }), Exposures(Frames)),
            Frames[3..]);

    [Theory]
    [InlineData(40_000, false)]
    [InlineData(1_000_000, true)]
    public void Without_stamps_dropped_frames_are_found_from_the_pictures(long nominalPeriodUs, bool register)
    {
        // While the rig is moving: where it stands still or turns back, two neighbouring frames are too alike to tell apart.
        Frame[] kept = [.. Frames[2..].Where((_, i) => i is not (13 or 24 or 25))];
        var inOrder = kept.Select((frame, i) => frame with { TimeUs = i * nominalPeriodUs, ExposureUs = null });

        AssertInStep(Synchronise(inOrder, [.. Exposures(Frames), .. Pulse(Frames[6].TimeUs + 15_000, 3000)], register), kept);
    }

    [Fact]
    public void A_short_trigger_marks_the_start_of_a_recorded_exposure() =>
        AssertInStep(Synchronise(Frames, Frames.Select(frame => Pulse(frame.TimeUs - 3000, 10).First())), Frames);

    [Fact]
    public void Every_second_frame_may_have_been_saved()
    {
        Frame[] kept = [.. Frames.Where((_, i) => i % 2 == 1)];

        AssertInStep(Synchronise(kept, Exposures(Frames)), kept);
    }

    [Fact]
    public void Without_motion_the_pulses_are_paired_by_their_times()
    {
        Frame[] kept = [.. Frames.Where((_, i) => i != 9)];

        AssertInStep(Synchronise(kept, Exposures(Frames, activeHigh: false), events: Events.Value[..1]), kept);
    }

    [Fact]
    public void Pulses_that_do_not_fit_the_frames_are_refused()
    {
        var random = new Random(2);
        var noise = Enumerable.Range(0, 12).SelectMany(i => Pulse(i * 130_000 + random.Next(60_000), 3000));

        Assert.Contains("do not fit", Assert.Throws<EvlumeException>(() => Synchronise(Frames, noise)).Message);
        Assert.Contains("fewer than 3", Assert.Throws<EvlumeException>(() => Synchronise(Frames, [])).Message);
        Assert.Contains("channel 4", Assert.Throws<EvlumeException>(
            () => Synchronise(Frames, Exposures(Frames), known: new() { TriggerChannel = 4 })).Message);
    }

    [Fact]
    public void Reading_from_a_time_gives_the_tail_of_reading_from_the_start()
    {
        var recording = Synchronise(
            Frames.Select((frame, i) => frame with { TimeUs = frame.TimeUs + i % 3 * 2000 }), Exposures(Frames)).Recording;
        long fromUs = recording.ReadFrames().ElementAt(20).TimeUs;

        Assert.Equal(Times(long.MinValue).Where(timeUs => timeUs >= fromUs), Times(fromUs));
        Assert.Equal(recording.ReadFrames().Skip(20).Select(frame => frame.TimeUs),
            recording.ReadFrames(fromUs).Select(frame => frame.TimeUs));

        long[] Times(long from) => [.. recording.ReadBatches(from).SelectMany(batch => batch.ToArray()).Select(e => e.TimeUs)];
    }
}
