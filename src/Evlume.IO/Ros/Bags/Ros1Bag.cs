using System.Buffers.Binary;
using System.Text;
using Evlume.IO.Binary;
using Evlume.IO.Detection;

namespace Evlume.IO.Ros.Bags;

/// <summary>A ROS 1 bag of version 2.0. Each record is a header of name=value fields, then data.</summary>
internal sealed class Ros1Bag : ChunkedBag
{
    private const byte MessageOp = 2, ChunkOp = 5, ChunkInfoOp = 6, ConnectionOp = 7;

    private readonly long _indexStart, _indexRecords;

    public Ros1Bag(string path, string name, ReadOptions options)
        : base(path, name, options)
    {
        using var input = ByteWindow.Open(path, Magic.Length);
        try
        {
            if (!TryTake(input, out var header, out _, out bool isCut) || isCut)
                throw new InvalidDataException("the file ends there");
            if (Find(header, "encryptor"u8) is { } encryptor && !encryptor.Span.EndsWith("NoEncryptor"u8))
                throw new EvlumeException($"{name} is encrypted: run `rosbag decrypt` on it first.");
            _indexStart = Field(header, "index_pos"u8).Read<long>();
            _indexRecords = (long)Field(header, "conn_count"u8).Read<uint>() + Field(header, "chunk_count"u8).Read<uint>();
        }
        catch (InvalidDataException error)
        {
            throw Damage.At(name, "its header", error.Message, error);
        }
        Index(input.Position);
    }

    public static ReadOnlySpan<byte> Magic => "#ROSBAG V2.0\n"u8;

    public override string Format => "ROS 1 bag";

    protected override List<Stretch>? ReadIndex(ByteWindow input)
    {
        if (_indexStart < input.Position || _indexStart >= input.Length)
            return null;
        input.Seek(_indexStart);
        var chunks = new List<Stretch>();
        for (long i = 0; i < _indexRecords; i++)
        {
            if (!TryTake(input, out var header, out var data, out bool isCut) || isCut)
                return null;
            if (Op(header) == ConnectionOp)
                AddConnection(header, data);
            else if (Op(header) == ChunkInfoOp)
                chunks.Add(new(Field(header, "chunk_pos"u8).Read<long>(), Time(header, "end_time"u8), ConnectionsCounted(data)));
            else
                throw new InvalidDataException("the index holds a stray record");
        }
        return chunks.Count > 0 ? chunks : null;
    }

    protected override Record ReadRecord(ByteWindow input, bool isOpening)
    {
        // A recorder that crashed left the index's position 0, so even an end between two records is a cut.
        if (!TryTake(input, out var header, out var data, out bool isCut))
        {
            bool isWhole = input.Position == input.Length && _indexStart > 0 && _indexStart <= input.Length;
            return new(isWhole ? RecordKind.End : RecordKind.CutOff);
        }
        byte op = Op(header);
        if (op == ChunkOp)
        {
            string compression = Text(header, "compression"u8);
            int plainBytes = Damage.PacketSize(Field(header, "size"u8).Read<uint>());

            // The chunk that was open at a crash has no sizes, and runs to the end of the file.
            if (plainBytes == 0 && data.IsEmpty && !isCut)
            {
                if (compression == "none")
                    return new(RecordKind.Other);
                data = input.Peek(Limits.PacketBytes);
                isCut = input.Skip(data.Length);
            }
            return new(RecordKind.Chunk, data) { Compression = compression, PlainBytes = plainBytes, IsCut = isCut };
        }
        if (isCut)
            return new(RecordKind.CutOff);
        if (op == ConnectionOp && isOpening)
            AddConnection(header, data);
        return op == MessageOp
            ? new(RecordKind.Message, data, Field(header, "conn"u8).Read<int>(), Time(header, "time"u8))
            : new(RecordKind.Other);
    }

    /// <summary>Takes a record and as much of its data as there is; fails if not even its header is whole.</summary>
    private static bool TryTake(ByteWindow input, out ReadOnlyMemory<byte> header, out ReadOnlyMemory<byte> data, out bool isCut)
    {
        (header, data, isCut) = (default, default, true);
        var bytes = input.Peek(sizeof(uint));
        int headerBytes = bytes.Length < sizeof(uint) ? 0 : Damage.PacketSize(BinaryPrimitives.ReadUInt32LittleEndian(bytes.Span));
        int dataStart = headerBytes + 2 * sizeof(uint);
        if (headerBytes == 0 || (bytes = input.Peek(dataStart)).Length < dataStart)
            return false;
        int end = dataStart + Damage.PacketSize(BinaryPrimitives.ReadUInt32LittleEndian(bytes.Span[(dataStart - sizeof(uint))..]));
        bytes = input.Peek(end);
        isCut = bytes.Length < end;
        header = bytes.Slice(sizeof(uint), headerBytes);
        data = bytes[dataStart..Math.Min(end, bytes.Length)];
        return input.Skip(dataStart + data.Length);
    }

    private static HashSet<int> ConnectionsCounted(ReadOnlyMemory<byte> data)
    {
        var connections = new HashSet<int>();
        for (var pairs = new FieldReader(data); !pairs.Rest.IsEmpty; pairs.Take(sizeof(uint)))
            connections.Add(pairs.Read<int>());
        return connections;
    }

    private static ReadOnlyMemory<byte>? Find(ReadOnlyMemory<byte> header, ReadOnlySpan<byte> name)
    {
        for (var fields = new FieldReader(header); !fields.Rest.IsEmpty;)
        {
            var field = fields.ReadSized();
            if (field.Span.IndexOf((byte)'=') == name.Length && field.Span.StartsWith(name))
                return field[(name.Length + 1)..];
        }
        return null;
    }

    private static FieldReader Field(ReadOnlyMemory<byte> header, ReadOnlySpan<byte> name) =>
        new(Find(header, name) ?? throw new InvalidDataException($"a record lacks its field \"{Encoding.ASCII.GetString(name)}\""));

    private static byte Op(ReadOnlyMemory<byte> header) => Field(header, "op"u8).Read<byte>();

    private static string Text(ReadOnlyMemory<byte> header, ReadOnlySpan<byte> name) =>
        Encoding.UTF8.GetString(Field(header, name).Rest.Span);

    private static long Time(ReadOnlyMemory<byte> header, ReadOnlySpan<byte> name)
    {
        var time = Field(header, name);
        return time.Read<uint>() * 1_000_000_000L + time.Read<uint>();
    }

    private void AddConnection(ReadOnlyMemory<byte> header, ReadOnlyMemory<byte> data)
    {
        string definition = Encoding.UTF8.GetString(Find(data, "message_definition"u8).GetValueOrDefault().Span);
        int id = Field(header, "conn"u8).Read<int>();
        Connections[id] = new(Text(header, "topic"u8), Text(data, "type"u8), IsCdr: false, definition);
    }
}
