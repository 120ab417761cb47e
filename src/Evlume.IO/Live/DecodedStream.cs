using System.IO.Compression;
using System.Runtime.InteropServices;
using Evlume.IO.Aedat4;
using Evlume.IO.Binary;
using Evlume.IO.Prophesee;
using Evlume.IO.Text;
using Evlume.IO.TextEvents;

namespace Evlume.IO.Live;

/// <summary>A stream whose format has been recognised and whose header has been read.</summary>
/// <param name="Format">The format's name.</param>
/// <param name="Events">Its events, as they come.</param>
/// <param name="Size">The sensor's size, if the stream states it.</param>
internal sealed record DecodedStream(string Format, IEventReader Events, (int Width, int Height)? Size)
{
    // The rows of text that its layout is inferred from, and the bytes that tell a camera's header from a text's comments.
    private const int SampleRows = 4096, SniffedBytes = 8192, MarkBytes = 20;

    public BayerPattern Bayer { get; init; }

    /// <summary>Whether its header announces frames.</summary>
    public bool HasFrames { get; init; }

    /// <summary>Opens a stream of events.</summary>
    /// <param name="stream">The bytes, which stay the caller's to close.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="options">Settles what the stream leaves open.</param>
    /// <param name="takeFrame">Called from within a read of the events, for each frame that lies among them.</param>
    public static DecodedStream Open(Stream stream, string name, ReadOptions options, Action<Frame> takeFrame)
    {
        byte[] head = Sniff(stream, name);
        stream = new PrefixedStream(head, stream);
        if (head.AsSpan().StartsWith(PackedText.GzipMagic))
            return Open(new GZipStream(stream, CompressionMode.Decompress), name, options, takeFrame);
        if (IsAedat4(head))
            return OpenAedat4(new(stream), name, options, takeFrame);
        if (LineReader.WideEncoding(head) is not null || !IsBinary(head))
        {
            var (events, size) = TextEventFormat.Read(stream, name, options, SampleRows);
            return new("text", events, size);
        }
        if (!head.AsSpan().StartsWith("% "u8))
            throw Unknown(name);
        var input = new ByteWindow(stream);
        var header = new PropheseeHeader(input, name);
        return new(header.Format, new DecodingReader(input, header.CreateDecoder(), name, options.Notify), header.Size);
    }

    /// <summary>Opens an AEDAT 4 stream for its frames alone, as DV serves them on a port of their own.</summary>
    public static (IEnumerable<Frame> Frames, BayerPattern Bayer) OpenFrames(Stream stream, string name, ReadOptions options)
    {
        byte[] head = Sniff(stream, name);
        if (!IsAedat4(head))
        {
            throw new EvlumeException(
                $"{name} does not send AEDAT 4, the only format that frames can be streamed in: check the port.");
        }
        var input = new ByteWindow(new PrefixedStream(head, stream));
        var header = ReadHeader(input, name);
        var frames = header.Streams.FirstOrDefault(candidate => candidate.Type == Aedat4Stream.Frames)
            ?? throw new EvlumeException(
                $"{name} sends no frames: name the events' port as the input, and the frames' port with --frames.");
        return (Read(), frames.Bayer);

        IEnumerable<Frame> Read()
        {
            using var packets = new Aedat4Packets(input, header, name, options.Notify);
            var decode = FrameDecoder(frames, name, options);
            while (packets.MoveNext())
            {
                if (decode(packets) is { } frame)
                    yield return frame;
            }
        }
    }

    private static DecodedStream OpenAedat4(ByteWindow input, string name, ReadOptions options, Action<Frame> takeFrame)
    {
        var header = ReadHeader(input, name);
        if (header.Streams.All(stream => stream.Type != Aedat4Stream.Events))
        {
            throw new EvlumeException(
                $"{name} sends no events: name the events' port as the input, and the frames' port with --frames.");
        }
        var (events, frames, _) = Aedat4Camera.Choose(header, name, options);
        var decode = frames is null ? null : FrameDecoder(frames, name, options);
        var reader = new Aedat4EventReader(new(input, header, name, options.Notify), events, packets =>
        {
            if (decode?.Invoke(packets) is { } frame)
                takeFrame(frame);
        });
        return new("AEDAT 4", reader, events.Size)
        {
            HasFrames = frames is not null,
            Bayer = events.IsFromJaer ? BayerPattern.None : events.Bayer != BayerPattern.None ? events.Bayer
                : frames?.Bayer ?? BayerPattern.None,
        };
    }

    /// <summary>Gives the frame in the current packet, if it holds one of this stream's exposures.</summary>
    private static Func<Aedat4Packets, Frame?> FrameDecoder(Aedat4Stream stream, string name, ReadOptions options)
    {
        // jAER stores its 10-bit values unscaled in 16.
        int white = stream.Number(Aedat4Stream.FullScaleKey) is > 0 and <= ushort.MaxValue and var stated ? stated
            : stream.IsFromJaer ? 1023 : ushort.MaxValue;
        return packets =>
        {
            if (packets.StreamId != stream.Id
                || !packets.TryDecode(packet => Aedat4Content.Frame(packet, stream, white), out var frame))
            {
                return null;
            }
            if (frame is null)
            {
                options.Notify?.Invoke(
                    $"{name} has frames that software made from the events: they are no exposures, and are left out.");
            }
            return frame;
        };
    }

    /// <summary>Early versions of DV send no header, only plain packets of one type.</summary>
    private static Aedat4Header ReadHeader(ByteWindow input, string name)
    {
        var head = input.Peek(MarkBytes).Span;
        return BarePacketType(head) is { } type
            ? new(Aedat4Compression.None, -1,
                [new(MemoryMarshal.Read<int>(head), new Dictionary<string, string> { ["typeIdentifier"] = type })])
            : Aedat4Header.Read(input, name);
    }

    private static string? BarePacketType(ReadOnlySpan<byte> head) => head.Length < MarkBytes || !IsBinary(head) ? null
        : head[16..].StartsWith("EVTS"u8) ? Aedat4Stream.Events : head[16..].StartsWith("FRME"u8) ? Aedat4Stream.Frames : null;

    private static bool IsAedat4(ReadOnlySpan<byte> head) =>
        head.StartsWith(Aedat4Header.Magic) || (head.Length >= 12 && head[8..].StartsWith("IOHE"u8))
            || BarePacketType(head) is not null;

    private static bool IsBinary(ReadOnlySpan<byte> head) => head.ContainsAnyInRange((byte)0, (byte)8);

    /// <summary>The first bytes: no more are waited for than it takes to tell the formats apart.</summary>
    private static byte[] Sniff(Stream stream, string name)
    {
        var head = new byte[SniffedBytes];
        int length = stream.ReadAtLeast(head, MarkBytes, throwOnEndOfStream: false);
        for (int read = length; read > 0 && length < head.Length && head[0] == '%' && !IsBinary(head.AsSpan(0, length));
            length += read)
        {
            read = stream.Read(head.AsSpan(length));
        }
        ReadOnlySpan<byte> start = head.AsSpan(0, length);
        if ((start.StartsWith("#!AER-DAT"u8) && !IsAedat4(start)) || start.StartsWith("#ROSBAG"u8))
            throw Unknown(name);
        return length > 0 ? head[..length] : throw new EvlumeException($"{name} ended before it sent anything: check what feeds it.");
    }

    private static EvlumeException Unknown(string name) => new(
        $"{name} is in no format that Evlume can stream: send AEDAT 4, text, or EVT2 or EVT3 after a header such as \"% evt 3.0\". "
        + "Any other format must be a file.");
}
