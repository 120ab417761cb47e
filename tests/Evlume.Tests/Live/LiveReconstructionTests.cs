using Evlume.Live;

namespace Evlume.Tests.Live;

public sealed class LiveReconstructionTests
{
    [Fact]
    public async Task Reading_from_another_thread_disturbs_nothing()
    {
        var take = Take.Usual;
        using var live = new LiveReconstruction(take.Info, take.Known);
        Assert.Null(live.Read());
        Assert.False(live.Wait(TimeSpan.Zero, TestContext.Current.CancellationToken));
        var pushing = Task.Run(() => PushAll(take, live), TestContext.Current.CancellationToken);
        for (long latestUs = long.MinValue; !pushing.IsCompleted;)
        {
            if (!live.Wait(TimeSpan.FromMilliseconds(20), TestContext.Current.CancellationToken)
                || live.Read(withDeviation: true) is not { } image)
            {
                continue;
            }
            Assert.True(image.TimeUs >= latestUs && Take.Copy(image).All(value => value is >= 0 and < 1e3f));
            latestUs = image.TimeUs;
        }
        await pushing;
        var last = live.Read(withDeviation: true)!;
        Assert.Equal((take.Events[^1].TimeUs, take.Events.Length), (last.TimeUs, last.EventsRead));
        Assert.Equal(take.Play([last.TimeUs], take.Known, withDeviation: true)[0], Take.Copy(last));
    }

    [Fact]
    public void A_busy_camera_whose_frames_are_applied_between_pushes_ends_with_the_same_image()
    {
        const int Copies = 16;
        var known = Take.Usual.Known.Profile;
        var take = Take.Usual with { Events = [.. Take.Usual.Events.SelectMany(e => Enumerable.Repeat(e, Copies))] };
        var options = new ReconstructionOptions
        {
            Profile = known with
            {
                OnThreshold = known.OnThreshold / Copies,
                OffThreshold = known.OffThreshold / Copies
            }
        };
        Assert.InRange(take.Events.Length / take.Frames.Length, 50_000, 500_000);
        using var live = new LiveReconstruction(take.Info, options);
        foreach (var batch in take.Events.Chunk(1000).Index())
        {
            long fromUs = batch.Index == 0 ? 0 : take.Events[1000 * batch.Index - 1].TimeUs;
            foreach (var frame in take.Frames.Where(frame => frame.TimeUs > fromUs && frame.TimeUs <= batch.Item[^1].TimeUs))
                live.Push(frame);
            live.Push(batch.Item);
        }
        live.AdvanceTo(take.Events[^1].TimeUs);
        Assert.Equal(take.Play([take.Events[^1].TimeUs], options)[0], Take.Copy(live.Read()));
    }

    [Fact]
    public void It_calibrates_in_the_background_and_keeps_what_was_given()
    {
        var take = Take.Usual;
        using var live = new LiveReconstruction(take.Info, new() { Profile = new() { DarkLevel = 0.02, ClipHigh = 0.97 } });
        // The take is played again and again, until a calibration has had time to finish.
        for (int lap = 0; lap < 2000 && live.Filter.Calibration.Fit is null; lap++)
        {
            PushAll(take, live, lap * Take.LengthUs);
            Thread.Sleep(30);
        }
        Assert.NotNull(live.Filter.Calibration.Fit);
        Assert.Equal((0.02, 0.97), (live.Profile.DarkLevel, live.Profile.ClipHigh));
    }

    [Fact]
    public void Memory_stops_growing_and_events_allocate_nothing()
    {
        var take = Take.Usual;
        using var live = new LiveReconstruction(take.Info, take.Known);
        var events = new Event[100_000];
        long AllocatedOver(int firstSecond, int seconds)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int tenth = 10 * firstSecond; tenth < 10 * (firstSecond + seconds); tenth++)
            {
                for (int i = 0; i < events.Length; i++)
                    events[i] = new(tenth * 100_000L + i, (ushort)(i % Take.Width), (ushort)(i % Take.Height), i % 2 == 0);
                live.Push(events);
            }
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.InRange(AllocatedOver(0, 2), 1_000_000, 40_000_000);
        Assert.InRange(AllocatedOver(2, 5), 0, 200_000);
    }

    [Fact]
    public void A_frame_shows_without_any_event_once_time_has_passed_it()
    {
        using var live = new LiveReconstruction(new(8, 6));
        live.Push(new Frame(8, 6, 1, 255, Enumerable.Repeat((ushort)153, 48).ToArray())
        {
            TimeUs = 1_700_000_000_000_000,
            ExposureUs = 10_000
        });
        Assert.Null(live.Read());
        live.AdvanceTo(1_700_000_000_005_000);
        Assert.All(Take.Copy(live.Read()), value => Assert.Equal(0.6, value, 0.001));
    }

    [Fact]
    public void Input_that_does_not_fit_is_refused()
    {
        using var live = new LiveReconstruction(new(8, 6));
        Assert.Contains("(8, 0)", Assert.Throws<EvlumeException>(() => live.Push([new Event(0, 8, 0, true)])).Message);
        Assert.Contains(
            "6x8", Assert.Throws<EvlumeException>(() => live.Push(new Frame(6, 8, 1, 255, new ushort[48]) { TimeUs = 0 })).Message);
        Assert.Throws<EvlumeException>(() => new LiveReconstruction(new(8, 6), new() { Method = Method.Akf }));
    }

    private static void PushAll(Take take, LiveReconstruction live, long shiftUs = 0)
    {
        using var feed = new RecordingFeed(new MemoryRecording(take.Info, take.Events, take.Frames), new());
        while (feed.TryTake(out var delivery))
        {
            if (delivery.Frame is { } frame)
                live.Push(frame with { TimeUs = frame.TimeUs + shiftUs });
            else
                live.Push([.. delivery.Events.ToArray().Select(e => e with { TimeUs = e.TimeUs + shiftUs })]);
        }
    }
}
