using Evlume.IO.Tests.Binary;
using Evlume.Lab.Simulation;

namespace Evlume.IO.Tests.Recordings;

/// <summary>All that a recording gives, and the notices that came with it.</summary>
internal sealed record Contents(RecordingInfo Info, Event[] Events, Frame[] Frames, Trigger[] Triggers, List<string> Notices)
{
    private static readonly Lazy<Contents> Simulated = new(() =>
    {
        var options = SimulationOptions.Ideal with { BitDepth = 8, ShotNoiseHz = 1, OnThreshold = 0.3, OffThreshold = 0.3 };
        using var recording = new SimulatedRecording(new TextureScene(64, 48, 480_000, speed: 20), options);
        return Of(recording, []) with { Info = new(64, 48) };
    });

    /// <summary>A 64x48 scene of 0.48 s with twelve frames.</summary>
    public static Contents Scene => Simulated.Value;

    public static string Sample(string name) =>
        Path.Combine(Requires.RepositoryRoot, "tests", "Evlume.IO.Tests", "Recordings", "Samples", name);

    public static Contents Read(string path, ReadOptions? options = null)
    {
        List<string> notices = [];
        using var recording = Recording.Open(path, (options ?? new()) with { Notify = notices.Add });
        return Of(recording, notices);
    }

    public static Contents Of(IRecording recording, List<string> notices) => new(
        recording.Info, [.. Stored.Drain(recording.ReadEvents())], [.. recording.ReadFrames()], [.. recording.ReadTriggers()], notices);

    public static string Refusal(string path, ReadOptions? options = null) =>
        Assert.Throws<EvlumeException>(() => Read(path, options)).Message;

    public static void AssertSame(ReadOnlySpan<Event> expected, ReadOnlySpan<Event> actual)
    {
        int same = expected.CommonPrefixLength(actual);
        if (same < Math.Min(expected.Length, actual.Length))
            Assert.Fail($"Event {same} is {actual[same]}, not {expected[same]}.");
        Assert.Equal(expected.Length, actual.Length);
    }

    public static void AssertSame(IReadOnlyList<Frame> expected, IReadOnlyList<Frame> actual, bool withExposures = true)
    {
        object Facts(Frame frame) => (frame.TimeUs, withExposures ? frame.ExposureUs : 0, frame.Width, frame.Channels, frame.FullScale);
        Assert.Equal(expected.Select(Facts), actual.Select(Facts));
        Assert.All(expected.Zip(actual), pair => Assert.True(pair.First.Samples.Span.SequenceEqual(pair.Second.Samples.Span)));
    }

    /// <summary>Events that share a microsecond have no order of their own.</summary>
    public static Event[] Canonical(IEnumerable<Event> events) => [.. events.OrderBy(e => (e.TimeUs, e.Y, e.X, e.IsOn))];

    public Contents Later(long byUs) => this with
    {
        Events = [.. Events.Select(e => e with { TimeUs = e.TimeUs + byUs })],
        Frames = [.. Frames.Select(frame => frame with { TimeUs = frame.TimeUs + byUs })],
    };

    public MemoryRecording ToRecording() => new(Info, Events, Frames, Triggers);

    public void AssertNotice(string part) => Assert.Single(Notices, notice => notice.Contains(part, StringComparison.Ordinal));
}
