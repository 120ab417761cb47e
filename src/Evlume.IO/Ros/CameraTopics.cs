using Evlume.IO.Binary;
using Evlume.IO.Ros.Bags;
using Evlume.IO.Ros.Messages;

namespace Evlume.IO.Ros;

/// <summary>A topic of events.</summary>
/// <param name="Topic">The topic.</param>
/// <param name="Parse">The parser for its messages.</param>
/// <param name="First">Its first message, without the events.</param>
internal sealed record EventTopic(Topic Topic, Func<BagMessage, EventMessage> Parse, EventMessage First)
{
    public bool HoldsOnlyTriggers => First.Encoding == "trigger";

    /// <summary>True when the events keep the sensor's own time, which is known only by decoding from the start.</summary>
    public bool IsSensorStream => First.Encoding is "evt2" or "evt3";
}

/// <summary>The topics of one camera among all that a bag holds. A driver publishes them in one namespace.</summary>
internal sealed class CameraTopics
{
    public CameraTopics(Bag bag, ReadOptions options)
    {
        var carriers = bag.Topics.Where(EventMessage.IsCarriedBy).Select(topic => Inspect(bag, topic)).OfType<EventTopic>()
            .ToList();
        var cameras = carriers.Where(carrier => !carrier.HoldsOnlyTriggers).ToList();
        if (cameras.Count == 0)
        {
            string held = string.Join(", ", bag.Topics.Select(topic => $"{topic.Name} of {topic.Type}").DefaultIfEmpty("no topics"));
            throw new EvlumeException(
                $"{bag.Name} has no events in a known message type (it has {held}): record the camera's events topic.");
        }
        Events = Choice.Camera(bag.Name, cameras, camera => camera.Topic.Name, options.Camera);

        // A topic belongs to the camera with the longest namespace that holds it.
        string? Owner(Topic topic) => cameras.Select(camera => camera.Topic.Namespace)
            .Where(space => topic.Name.StartsWith(space, StringComparison.Ordinal)).MaxBy(space => space.Length);
        var own = bag.Topics.Where(topic => Owner(topic) == Events.Topic.Namespace).ToList();
        TriggerPackets = [.. carriers.Where(carrier => carrier.HoldsOnlyTriggers && own.Contains(carrier.Topic))];
        DvTriggers = own.FirstOrDefault(topic => IsFromDv(topic) && topic.Type.EndsWith("/Trigger", StringComparison.Ordinal));
        if (Choice.WantsNoFrames(options))
            return;

        Images = ChooseImages(bag, own, bag.Topics.Where(topic => Owner(topic) is null), options);
        ImagesAreOwn = Images is not null && own.Contains(Images);
        Exposures = bag.Topics
            .Where(topic => topic.Type is "std_msgs/Int32" or "std_msgs/Float32" && topic.Name == topic.Namespace + "exposure")
            .FirstOrDefault(topic => Images?.Name.StartsWith(topic.Namespace, StringComparison.Ordinal) == true
                && Owner(topic) == Owner(Images));
    }

    public EventTopic Events { get; }

    public IReadOnlyList<EventTopic> TriggerPackets { get; }

    /// <summary>dv-ros's triggers, among which are the start and end of each exposure.</summary>
    public Topic? DvTriggers { get; }

    public Topic? Images { get; }

    /// <summary>False when the images come from another camera's driver.</summary>
    public bool ImagesAreOwn { get; }

    /// <summary>dv-ros stamps the start of the exposure, and other drivers its middle.</summary>
    public bool ImagesAreStampedAtStart => ImagesAreOwn && IsFromDv(Events.Topic);

    /// <summary>rpg_dvs_ros's exposure durations.</summary>
    public Topic? Exposures { get; }

    private static bool IsFromDv(Topic topic) => topic.Type.StartsWith("dv_ros", StringComparison.Ordinal);

    /// <returns>Null if the topic is empty or only shares its type's name.</returns>
    private static EventTopic? Inspect(Bag bag, Topic topic) => EventMessage.ParserFor(topic) is { } parse
        ? bag.Read([topic]).Select(message => new EventTopic(topic, parse, bag.Parse(message, parse) with { Bytes = default }))
            .FirstOrDefault()
        : null;

    private static Topic? ChooseImages(Bag bag, IEnumerable<Topic> own, IEnumerable<Topic> unowned, ReadOptions options)
    {
        if (options.FrameTopic is not null)
            return Choice.Frames(
                bag.Name, [.. bag.Topics.Where(ImageMessage.IsCarriedBy)], topic => topic.Name, options.FrameTopic);
        var candidates = Exposed(own);
        bool isOwn = candidates.Count > 0;
        if (!isOwn && (candidates = Exposed(unowned)).Count == 0)
            return null;
        var chosen = Choice.Frames(bag.Name, candidates, topic => topic.Name, wanted: null);
        if (!isOwn)
            options.Notify?.Invoke($"{bag.Name}: taking the frames from {chosen.Name} (--frame-topic overrides this).");
        return chosen;

        // Pictures of the events, depth maps and compressed copies of another topic are not a further camera.
        List<Topic> Exposed(IEnumerable<Topic> topics)
        {
            var images = topics.Where(topic => ImageMessage.IsCarriedBy(topic)
                && !topic.Name.Contains("render", StringComparison.Ordinal)
                && !topic.Name.Contains("depth", StringComparison.OrdinalIgnoreCase) && bag.Read([topic]).Any()).ToList();
            return [.. images.Where(topic => !images.Any(raw => topic.Name == raw.Name + "/compressed"))];
        }
    }
}
