using Evlume.IO.Binary;

namespace Evlume.IO.Ros.Bags;

/// <summary>An MCAP file of ROS 2 or ROS 1 messages. Each record is an opcode, a 64-bit length and content.</summary>
internal sealed class McapBag : ChunkedBag
{
    private const byte FooterOp = 0x02, SchemaOp = 0x03, ChannelOp = 0x04, MessageOp = 0x05, ChunkOp = 0x06;
    private const byte ChunkIndexOp = 0x08, DataEndOp = 0x0F;
    private const int PrefixBytes = 1 + sizeof(long), FooterBytes = PrefixBytes + 20;

    private readonly Dictionary<int, (string Type, string Definition)> _schemas = [];

    public McapBag(string path, string name, ReadOptions options)
        : base(path, name, options) => Index(Magic.Length);

    public static ReadOnlySpan<byte> Magic => [0x89, (byte)'M', (byte)'C', (byte)'A', (byte)'P', (byte)'0', 0x0D, 0x0A];

    public override string Format => Topics.Any(topic => topic.IsCdr) ? "ROS 2 bag (MCAP)" : "ROS 1 bag (MCAP)";

    protected override List<Stretch>? ReadIndex(ByteWindow input)
    {
        long footerStart = input.Length!.Value - FooterBytes - Magic.Length;
        if (footerStart < Magic.Length)
            return null;
        input.Seek(footerStart);
        var footer = new FieldReader(input.Peek(FooterBytes + Magic.Length));
        if (!footer.Rest.Span.EndsWith(Magic) || footer.Take(PrefixBytes).Span[0] != FooterOp)
            return null;
        long summaryStart = footer.Read<long>();
        if (summaryStart <= 0 || summaryStart >= footerStart)
            return null;

        input.Seek(summaryStart);
        var chunks = new List<Stretch>();
        while (input.Position < footerStart)
        {
            if (!TryTakePrefix(input, out byte op, out long length) || !input.TryTake(Damage.PacketSize(length), out var content))
                throw new InvalidDataException("the summary overruns the file");
            if (op == ChunkIndexOp)
                chunks.Add(ParseChunkIndex(new(content)));
            else
                Define(op, new(content));
        }

        // Every part of the summary is optional.
        bool namesAll = Connections.Count > 0 && chunks.All(chunk => chunk.Connections?.All(Connections.ContainsKey) != false);
        return chunks.Count > 0 && _schemas.Count > 0 && namesAll ? chunks : null;
    }

    protected override Record ReadRecord(ByteWindow input, bool isOpening)
    {
        if (!TryTakePrefix(input, out byte op, out long length))
            return new(RecordKind.CutOff);
        if (op is DataEndOp or FooterOp)
            return new(RecordKind.End);
        if (op is not (SchemaOp or ChannelOp or MessageOp or ChunkOp))
            return new(input.Skip(length) ? RecordKind.Other : RecordKind.CutOff);

        bool isWhole = input.TryTake(Damage.PacketSize(length), out var bytes);
        var content = new FieldReader(bytes);
        if (!isWhole)
        {
            const int LongestChunkHeader = 44;
            input.Skip(bytes.Length);
            return op == ChunkOp && bytes.Length > LongestChunkHeader ? ParseChunk(content, isCut: true) : new(RecordKind.CutOff);
        }
        if (op == ChunkOp)
            return ParseChunk(content, isCut: false);
        if (op == MessageOp)
        {
            var (channel, _, logNs, _) = (content.Read<ushort>(), content.Read<uint>(), content.Read<long>(), content.Read<long>());
            return new(RecordKind.Message, content.Rest, channel, logNs);
        }
        if (isOpening)
            Define(op, content);
        return new(RecordKind.Other);
    }

    /// <summary>Fails at the end, and at the zeros that a crash can leave.</summary>
    private static bool TryTakePrefix(ByteWindow input, out byte op, out long length)
    {
        (op, length) = (0, 0);
        if (!input.TryTake(PrefixBytes, out var bytes))
            return false;
        var prefix = new FieldReader(bytes);
        (op, length) = (prefix.Read<byte>(), prefix.Read<long>());
        return length >= 0 ? op != 0 : throw new InvalidDataException("a record has a negative length");
    }

    private static Record ParseChunk(FieldReader content, bool isCut)
    {
        content.Take(2 * sizeof(long));
        var (plainBytes, crc, compression, packedBytes) =
            (content.Read<long>(), content.Read<uint>(), content.ReadText(), content.Read<long>());
        return new(RecordKind.Chunk, isCut ? content.Rest : content.Take(packedBytes))
        {
            Compression = compression,
            PlainBytes = Damage.PacketSize(plainBytes),
            Crc = crc,
            IsCut = isCut,
        };
    }

    private static Stretch ParseChunkIndex(FieldReader content)
    {
        var (_, lastNs, start, _) = (content.Read<long>(), content.Read<long>(), content.Read<long>(), content.Read<long>());
        var channels = new HashSet<int>();
        for (var offsets = new FieldReader(content.ReadSized()); !offsets.Rest.IsEmpty; offsets.Take(sizeof(long)))
            channels.Add(offsets.Read<ushort>());
        return new(start, lastNs, channels.Count > 0 ? channels : null);
    }

    private void Define(byte op, FieldReader content)
    {
        if (op == SchemaOp)
        {
            var (id, type, language, definition) =
                (content.Read<ushort>(), content.ReadText(), content.ReadText(), content.ReadText());
            _schemas[id] = (type, language is "ros1msg" or "ros2msg" ? definition : "");
        }
        else if (op == ChannelOp)
        {
            var (id, schemaId, topic, encoding) =
                (content.Read<ushort>(), content.Read<ushort>(), content.ReadText(), content.ReadText());
            var (type, definition) = encoding is "cdr" or "ros1" ? _schemas.GetValueOrDefault(schemaId, ("", "")) : (encoding, "");
            Connections[id] = new(topic, type, encoding == "cdr", definition);
        }
    }
}
