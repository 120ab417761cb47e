using System.IO.Hashing;
using Evlume.IO.Binary;

namespace Evlume.IO.Ros.Bags;

/// <summary>
/// What ROS 1 bags and MCAP files share: records, most of them inside chunks, and an index at the end. A file without its
/// index is walked once to make one, so every read skips the chunks that it has no use for.
/// </summary>
internal abstract class ChunkedBag(string path, string name, ReadOptions options) : IBagFile
{
    private const int LooseBytesInStretch = 1 << 20;

    private List<Stretch> _stretches = [];

    protected enum RecordKind
    {
        Other,
        Message,
        Chunk,
        End,
        CutOff,
    }

    public abstract string Format { get; }

    public IEnumerable<Topic> Topics => Connections.Values;

    /// <summary>The topic of each number that messages carry. It changes only while the file is being opened.</summary>
    protected Dictionary<int, Topic> Connections { get; } = [];

    public IEnumerable<BagMessage> Read(IReadOnlyCollection<string> topics, long fromNs)
    {
        var wanted = Connections.Where(connection => topics.Contains(connection.Value.Name)).ToDictionary();
        var expander = new Expander();
        using var input = ByteWindow.Open(path);
        bool IsWanted(Stretch stretch) => stretch.LastNs >= fromNs && stretch.Connections?.Overlaps(wanted.Keys) != false;
        foreach (var stretch in _stretches.Where(IsWanted))
        {
            input.Seek(stretch.Start);
            do
            {
                var record = Next(input, isOpening: false);
                if (record.Kind is RecordKind.End or RecordKind.CutOff)
                    throw Damage.At(name, $"byte {stretch.Start}", "the index points at no chunk");
                foreach (var message in MessagesIn(record, stretch.Start, expander, isOpening: false))
                {
                    if (message.TimeNs >= fromNs && wanted.TryGetValue(message.Connection, out var topic))
                        yield return new(topic, message.TimeNs, message.Bytes, input.Progress ?? 1);
                }
            }
            while (input.Position < stretch.End);
        }
    }

    /// <summary>Takes one record. While the file is being opened, it also notes the connections that it meets.</summary>
    /// <exception cref="InvalidDataException">The record is damaged.</exception>
    protected abstract Record ReadRecord(ByteWindow input, bool isOpening);

    /// <summary>Reads the connections and chunks that the index lists; null if there is no index.</summary>
    /// <exception cref="InvalidDataException">The index is damaged.</exception>
    protected abstract List<Stretch>? ReadIndex(ByteWindow input);

    protected void Index(long firstRecord)
    {
        using var input = ByteWindow.Open(path, firstRecord);
        List<Stretch>? listed;
        try
        {
            listed = ReadIndex(input);
        }
        catch (InvalidDataException)
        {
            options.Notify?.Invoke($"{name} has a damaged index: reading it from the start instead.");
            listed = null;
        }
        if (listed?.All(stretch => stretch.Start >= firstRecord && stretch.Start < input.Length) == true)
        {
            _stretches = [.. listed.DistinctBy(stretch => stretch.Start).OrderBy(stretch => stretch.Start)];
            return;
        }
        Connections.Clear();
        input.Seek(firstRecord);
        Scan(input);
    }

    private void Scan(ByteWindow input)
    {
        var expander = new Expander();
        for (bool wasLoose = false; ;)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            long start = input.Position;
            var record = Next(input, isOpening: true);
            if (record.Kind == RecordKind.CutOff)
                options.Notify?.Invoke(Damage.CutOff(name));
            if (record.Kind is RecordKind.End or RecordKind.CutOff)
                return;
            if (record.Kind == RecordKind.Other)
                continue;
            bool isLoose = record.Kind == RecordKind.Message;
            if (!isLoose || !wasLoose || start - _stretches[^1].Start > LooseBytesInStretch)
                _stretches.Add(new(start, long.MinValue, []));
            var stretch = _stretches[^1];
            foreach (var message in MessagesIn(record, start, expander, isOpening: true))
            {
                stretch.Connections!.Add(message.Connection);
                stretch.LastNs = Math.Max(stretch.LastNs, message.TimeNs);
            }
            (stretch.End, wasLoose) = (input.Position, isLoose);
        }
    }

    private IEnumerable<Record> MessagesIn(Record record, long offset, Expander expander, bool isOpening)
    {
        if (record.Kind == RecordKind.Message)
            yield return record;
        if (record.Kind != RecordKind.Chunk)
            yield break;
        using var chunk = new ByteWindow(Expand(record, offset, expander));
        while (!chunk.Peek(1).IsEmpty)
        {
            var inner = Next(chunk, isOpening, offset);
            if (inner.Kind == RecordKind.CutOff && record.IsCut)
                yield break;
            if (inner.Kind == RecordKind.Message)
                yield return inner;
            else if (inner.Kind != RecordKind.Other)
                throw Damage.At(name, $"byte {offset}", "a chunk's records do not fill it");
        }
    }

    private ReadOnlyMemory<byte> Expand(Record chunk, long offset, Expander expander)
    {
        try
        {
            var plain = expander.Expand(chunk.Compression, chunk.Bytes, chunk.IsCut);
            return chunk.IsCut
                || (plain.Length == chunk.PlainBytes && (chunk.Crc == 0 || chunk.Crc == Crc32.HashToUInt32(plain.Span)))
                ? plain
                : throw new InvalidDataException("a chunk has the wrong size or checksum");
        }
        catch (InvalidDataException error)
        {
            throw Damage.At(name, $"byte {offset}", error.Message, error);
        }
    }

    private Record Next(ByteWindow input, bool isOpening, long? chunkOffset = null)
    {
        long offset = chunkOffset ?? input.Position;
        try
        {
            return ReadRecord(input, isOpening);
        }
        catch (InvalidDataException error)
        {
            throw Damage.At(name, $"byte {offset}", error.Message, error);
        }
    }

    /// <summary>A record of either container: a message with its connection and time, or a chunk with the rest.</summary>
    protected readonly record struct Record(
        RecordKind Kind, ReadOnlyMemory<byte> Bytes = default, int Connection = 0, long TimeNs = 0)
    {
        public string Compression { get; init; } = "";

        public int PlainBytes { get; init; }

        /// <summary>Of the plain bytes; 0 when there is none.</summary>
        public uint Crc { get; init; }

        /// <summary>True for a chunk that the end of the file cuts short.</summary>
        public bool IsCut { get; init; }
    }

    /// <summary>A chunk, or a run of messages outside any. Null connections may be any.</summary>
    protected sealed record Stretch(long Start, long LastNs, HashSet<int>? Connections)
    {
        public long LastNs { get; set; } = LastNs;

        /// <summary>Where a run ends. A chunk is one record and needs no end.</summary>
        public long End { get; set; }
    }
}
