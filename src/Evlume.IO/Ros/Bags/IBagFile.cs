namespace Evlume.IO.Ros.Bags;

/// <summary>A named stream of messages.</summary>
/// <param name="Name">Such as /dvs/events.</param>
/// <param name="Type">Such as dvs_msgs/EventArray, without ROS 2's "msg" in the middle.</param>
/// <param name="IsCdr">True for ROS 2's serialisation, false for ROS 1's.</param>
/// <param name="Definition">The type's .msg text; empty when the bag does not store it.</param>
internal sealed record Topic(string Name, string Type, bool IsCdr, string Definition)
{
    public string Type { get; } = Type.Replace("/msg/", "/", StringComparison.Ordinal);

    /// <summary>The name up to and including its last slash.</summary>
    public string Namespace => Name[..(Name.LastIndexOf('/') + 1)];
}

/// <summary>One message as it is stored.</summary>
/// <param name="Topic">Its topic.</param>
/// <param name="ReceivedNs">When the recorder received it, which is not its stamp.</param>
/// <param name="Payload">The serialised message, valid until the next is read.</param>
/// <param name="Progress">The share of the bag before it.</param>
internal readonly record struct BagMessage(Topic Topic, long ReceivedNs, ReadOnlyMemory<byte> Payload, double Progress);

/// <summary>One file of messages, in any container.</summary>
internal interface IBagFile
{
    string Format { get; }

    /// <summary>The topics, possibly with repeats.</summary>
    IEnumerable<Topic> Topics { get; }

    /// <summary>An independent cursor over some topics' messages in stored order, less those received before a time.</summary>
    IEnumerable<BagMessage> Read(IReadOnlyCollection<string> topics, long fromNs);
}
