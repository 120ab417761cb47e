using Evlume.IO.Ros.Bags;

namespace Evlume.IO.Ros.Messages;

/// <summary>
/// An EventArray of dvs_msgs and its relatives, or an EventPacket of event_camera_msgs, with its events undecoded.
/// </summary>
/// <param name="Width">The sensor's columns, or 0.</param>
/// <param name="Height">The sensor's rows, or 0.</param>
/// <param name="Encoding">A packet's own, or one of the constants here for an array.</param>
/// <param name="Bytes">The events.</param>
internal readonly record struct EventMessage(int Width, int Height, string Encoding, ReadOnlyMemory<byte> Bytes)
{
    public const string Ros1Array = "ROS 1 array", CdrArray = "CDR array", BigEndianCdrArray = "big-endian CDR array";

    /// <summary>The header's stamp, which drivers fill in different ways.</summary>
    public long StampUs { get; init; }

    public long TimeBaseNs { get; init; }

    /// <summary>A packet's number; a gap means that some were lost.</summary>
    public long? Sequence { get; init; }

    public static bool IsCarriedBy(Topic topic) =>
        topic.Type.EndsWith("/EventArray", StringComparison.Ordinal)
            || topic.Type.EndsWith("/EventPacket", StringComparison.Ordinal);

    /// <summary>The parser for a topic's messages, or null if its stored definition shows a look-alike of another layout.</summary>
    public static Func<BagMessage, EventMessage>? ParserFor(Topic topic)
    {
        string[][] types = [.. topic.Definition.Split("MSG:").Select(Fields)];
        if (types[0].Length == 0)
        {
            bool isPacket = topic.Type is "event_camera_msgs/EventPacket" or "event_array_msgs/EventArray";
            return isPacket ? ParsePacket : message => ParseArray(message, isWidthFirst: false);
        }
        if (types[0] is [_, "uint32 height", "uint32 width", "uint64 seq", "uint64 time_base", "string encoding", _, _])
            return ParsePacket;
        bool hasEvent = types.Length == 1 || types.Any(fields => fields is ["uint16 x", "uint16 y", var time, var polarity]
            && time.Contains("time ", StringComparison.OrdinalIgnoreCase) && polarity.Split(' ')[0] is "bool" or "uint8" or "int8");
        return !hasEvent ? null : types[0] switch
        {
            [_, "uint32 height", "uint32 width", _] => message => ParseArray(message, isWidthFirst: false),
            [_, "uint32 width", "uint32 height", _] => message => ParseArray(message, isWidthFirst: true),
            _ => null,
        };
    }

    /// <summary>The "type name" lines of one .msg text, without comments, constants and default values.</summary>
    private static string[] Fields(string definition) =>
    [
        .. definition.Split('\n').Select(line => line.Split('#')[0]).Where(line => !line.Contains('='))
            .Select(line => line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
            .Where(words => words.Length >= 2).Select(words => $"{words[0]} {words[1]}"),
    ];

    private static EventMessage ParseArray(BagMessage message, bool isWidthFirst)
    {
        var fields = new MessageReader(message);
        var (stampUs, first, second, count) =
            (fields.ReadHeaderUs(), fields.Read<int>(), fields.Read<int>(), (long)fields.Read<uint>());
        long length = message.Topic.IsCdr ? Math.Max(0, 16 * count - 3) : 13 * count;
        if (fields.Rest.Length - length is < 0 or > 3)
            throw new InvalidDataException($"it claims {count} events in {fields.Rest.Length} bytes");
        string encoding = !message.Topic.IsCdr ? Ros1Array : fields.IsBigEndian ? BigEndianCdrArray : CdrArray;
        return new(isWidthFirst ? first : second, isWidthFirst ? second : first, encoding, fields.Rest[..(int)length])
        {
            StampUs = stampUs,
        };
    }

    private static EventMessage ParsePacket(BagMessage message)
    {
        var fields = new MessageReader(message);
        var (stampUs, height, width) = (fields.ReadHeaderUs(), fields.Read<int>(), fields.Read<int>());
        var (sequence, timeBaseNs, encoding, isBigEndian) =
            (fields.Read<long>(), fields.Read<long>(), fields.ReadText(), fields.Read<byte>() != 0);
        return new(width, height, isBigEndian ? $"big-endian {encoding}" : encoding, fields.ReadBytes())
        {
            StampUs = stampUs,
            TimeBaseNs = timeBaseNs,
            Sequence = sequence,
        };
    }
}
